// Each batch of rows is one transaction.

import { printCall } from "../../api/specs/syntax.js";
import type { OutgoingEvent, SinkConnection, SinkOptions, Transport } from "../../api/transport.js";
import { BadRequest, Refused } from "../../api/transport.js";
import { unlessStopped } from "../../core/condition.js";
import type { Value } from "../../core/values/type.js";
import { shownAddress } from "./address.js";
import { applyChanges } from "./changes.js";
import { copyRows } from "./copy.js";
import type { TableName } from "./names.js";
import { parseTableName } from "./names.js";
import { Progress } from "./progress.js";
import { Misconfigured, messageOf, Session, sqlStateOf } from "./session.js";
import type { PostgresSinkSpec } from "./spec.js";
import type { Target } from "./table.js";
import { changesOf, openTarget } from "./table.js";

const NO_BODY = Buffer.alloc(0);
/** The classes of SQLSTATE that blame the rows: a bad value, a constraint, a value too large for an index, a trigger's objection. */
const ROW_AT_FAULT = /^(?:21|22|23|44|54000|P0)/;
/** Those that blame the spec: the login, the database, the schema, or a missing right. */
const SPEC_AT_FAULT = /^(?:28|3D|3F|42)/;

/** Fails if the server says that the spec is wrong. One that is only down is waited for, as any sink is. */
export async function openTable(spec: PostgresSinkSpec, options: SinkOptions): Promise<Transport> {
  const sink = new TableSink(spec, options);
  let first: Promise<SinkConnection> | undefined = sink.connect();
  await unlessStopped(options.stop, first).catch((error) => {
    if (error instanceof Misconfigured || SPEC_AT_FAULT.test(sqlStateOf(error) ?? ""))
      throw new Error(`cannot write to ${sink.name}: ${messageOf(error)}`);
  });
  return {
    batch: spec.batch,
    overhead: 0,
    encode: () => NO_BODY,
    connect(): Promise<SinkConnection> {
      const connection = first ?? sink.connect();
      first = undefined;
      return connection.catch((error) => Promise.reject(new Refused(messageOf(error))));
    },
  };
}

class TableSink {
  readonly name: string;
  private readonly progress: Progress | undefined;
  private isChecked = false;

  constructor(
    private readonly spec: PostgresSinkSpec,
    private readonly options: SinkOptions,
  ) {
    this.name = printCall("postgres", shownAddress(spec.url), spec.table);
    this.progress = options.numbering && new Progress(options.numbering, (message) => this.warn(message));
  }

  async connect(): Promise<SinkConnection> {
    const { spec, options } = this;
    const session = await Session.connect(spec, options.timeoutMillis);
    try {
      const target = await session.within(options.timeoutMillis, () => this.prepare(session));
      return {
        get open(): boolean {
          return session.open;
        },
        send: (events) => this.send(session, target, events),
        close: () => session.close(),
      };
    } catch (error) {
      session.close();
      throw error;
    }
  }

  private async prepare(session: Session): Promise<Target> {
    const { output, numbering } = this.options;
    const target = await openTarget(session, parseTableName(this.spec.table) as TableName, output);
    await this.progress?.prepare(session, target);
    const beginsAfresh = !this.isChecked && changesOf(output) !== undefined && !numbering?.earlier;
    if (beginsAfresh && (await session.rows(`SELECT 1 FROM ${target.name} LIMIT 1`)).length > 0)
      this.warn("the table has rows from before, and any that the query does not replace will stay");
    this.isChecked = true;
    return target;
  }

  private async send(session: Session, target: Target, events: readonly OutgoingEvent[]): Promise<void> {
    const { timeoutMillis, output } = this.options;
    let isCommitting = false;
    try {
      await session.within(timeoutMillis, async () => {
        await session.rows("BEGIN ISOLATION LEVEL READ COMMITTED");
        const before = (await this.progress?.advance(session, target, (events.at(-1) as OutgoingEvent).number)) ?? 0;
        const rows = events.filter(({ number }) => number > before).map(({ values }) => values as readonly Value[]);
        const changes = changesOf(output);
        if (changes !== undefined) await applyChanges(session, target, changes.key, rows);
        else if (rows.length > 0) await copyRows(session, target, rows);
        isCommitting = true;
        await session.rows("COMMIT");
      });
    } catch (error) {
      if (ROW_AT_FAULT.test(sqlStateOf(error) ?? "")) {
        await session.within(timeoutMillis, () => session.rows("ROLLBACK")).catch(() => session.close());
        throw new BadRequest(messageOf(error), false);
      }
      // Only a commit that gets no answer leaves any doubt, and the stored progress settles even that.
      throw isCommitting && this.progress === undefined ? new Error(messageOf(error)) : new Refused(messageOf(error));
    }
  }

  private warn(message: string): void {
    this.options.log(`warning: ${this.name}: ${message}`);
  }
}
