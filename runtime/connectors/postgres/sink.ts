// Each batch of rows is one transaction.

import { printCall } from "../../api/specs/syntax.js";
import type { OutgoingEvent, SinkConnection, SinkOptions, Transport } from "../../api/transport.js";
import { BadRequest, Refused } from "../../api/transport.js";
import { unlessStopped } from "../../core/condition.js";
import type { Value } from "../../core/values/type.js";
import type { ChangeSchema } from "../../formats/writing/changes.js";
import { shownAddress } from "./address.js";
import type { TableName } from "./names.js";
import { parseTableName } from "./names.js";
import { Progress } from "./progress.js";
import { Misconfigured, messageOf, Session, sqlStateOf } from "./session.js";
import type { PostgresSinkSpec } from "./spec.js";
import { addRows, applyChanges, tryStatements } from "./statements.js";
import type { Target } from "./table.js";
import { changesOf, openTarget } from "./table.js";

const NO_BODY = Buffer.alloc(0);
/** The classes of SQLSTATE that blame the rows: a bad value, a constraint, a value too large for an index, a trigger's objection. */
const ROW_AT_FAULT = /^(?:21|22|23|44|54000|P0)/;
/** Those that blame the spec: the login, the database, the schema, a missing right, or a table of the wrong kind. */
const SPEC_AT_FAULT = /^(?:0A|28|3D|3F|42|55000)/;
const REFILL_ROWS = 10_000;

/** Fails if the server says that the spec is wrong. One that is only down is waited for, as any sink is. */
export async function openTable(spec: PostgresSinkSpec, options: SinkOptions): Promise<Transport> {
  const sink = new TableSink(spec, options);
  let first: Promise<SinkConnection> | undefined = sink.connect();
  await unlessStopped(options.stop, first).catch((error) => {
    if (error instanceof Misconfigured || SPEC_AT_FAULT.test(sqlStateOf(error) ?? ""))
      throw new Error(`cannot write to ${sink.name}: ${messageOf(error)}`);
  });
  // The query may have no change to give for a long time.
  void Promise.all([first, options.started])
    .then(([connection]) => connection.send([], () => {}))
    .catch(() => {});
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

function blamesRows(error: unknown): boolean {
  const state = sqlStateOf(error) ?? "";
  // A row that a policy refuses has the code of a missing right.
  return ROW_AT_FAULT.test(state) || (error as { routine?: string }).routine === "ExecWithCheckOptions";
}

class TableSink {
  readonly name: string;
  private readonly changes: ChangeSchema | undefined;
  /** Changes that have a key need none, since the table comes out the same if they are applied again. */
  private readonly progress: Progress | undefined;
  /** Whether this run or an earlier one has had rows for the table. */
  private hasBegun: boolean;
  private isChecked = false;
  /** The table was found empty, though the query's result may not be. */
  private needsRefill = false;
  private lastWork: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly spec: PostgresSinkSpec,
    private readonly options: SinkOptions,
  ) {
    const { numbering, output } = options;
    this.name = printCall("postgres", shownAddress(spec.url), spec.table);
    this.changes = changesOf(output);
    this.progress =
      numbering && !this.changes?.key ? new Progress(numbering, (message) => this.warn(message)) : undefined;
    this.hasBegun = Boolean(numbering?.delivered);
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
        send: (events) => {
          const work = this.lastWork.then(() => this.send(session, target, events));
          this.lastWork = work.catch(() => {});
          return work;
        },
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
    await session.rows("BEGIN");
    await tryStatements(session, target, this.changes);
    await session.rows("ROLLBACK");
    if (this.changes === undefined) return target;
    const isEmpty = (await session.rows(`SELECT 1 FROM ${target.name} LIMIT 1`)).length === 0;
    if (!isEmpty && !this.isChecked && !numbering?.earlier)
      this.warn("the table has rows from before, and any that the query does not replace will stay");
    this.needsRefill ||= isEmpty && this.hasBegun;
    this.isChecked = true;
    return target;
  }

  private async send(session: Session, target: Target, events: readonly OutgoingEvent[]): Promise<void> {
    const { changes, progress } = this;
    if (this.needsRefill) await this.refill(session, target);
    const [first, last] = [events[0], events.at(-1)];
    if (first === undefined || last === undefined) return;
    await this.transaction(session, async () => {
      const lacking = (await progress?.advance(session, target, [first.number, last.number])) ?? [
        [first.number, last.number],
      ];
      const rows = lacking
        .flatMap(([from, to]) => events.slice(from - first.number, to - first.number + 1))
        .map(({ row }) => row?.values as readonly Value[]);
      if (changes !== undefined) await applyChanges(session, target, changes.key, rows);
      else if (rows.length > 0) await addRows(session, target, rows);
    });
    this.hasBegun = true;
  }

  /** Gives a table that has been made anew, or emptied, the rows whose changes have gone before. */
  private async refill(session: Session, target: Target): Promise<void> {
    const current = (await this.options.started).tables?.get(this.options.output.name);
    const key = this.changes?.key;
    // Without a key, the changes that wait could not be told from those that the result already has.
    const rows = key ? [...(current?.rows() ?? [])] : [];
    let problem = current?.rowCount === 0 || (key && current) ? undefined : "it is empty";
    for (let at = 0; key && at < rows.length; at += REFILL_ROWS) {
      await this.transaction(session, () => applyChanges(session, target, key, rows.slice(at, at + REFILL_ROWS))).catch(
        (error) => {
          if (!(error instanceof BadRequest)) throw error;
          problem = error.message;
        },
      );
    }
    if (problem !== undefined)
      this.warn(`the table may lack rows that were given before, since ${problem}; start afresh to fill it`);
    this.needsRefill = false;
  }

  private async transaction(session: Session, work: () => Promise<void>): Promise<void> {
    const { timeoutMillis } = this.options;
    let isCommitting = false;
    try {
      await session.within(timeoutMillis, async () => {
        await session.rows("BEGIN ISOLATION LEVEL READ COMMITTED");
        await work();
        isCommitting = true;
        await session.rows("COMMIT");
      });
    } catch (error) {
      if (blamesRows(error)) {
        await session.within(timeoutMillis, () => session.rows("ROLLBACK")).catch(() => session.close());
        throw new BadRequest(messageOf(error), false);
      }
      session.close();
      // Only a commit that gets no answer leaves any doubt, and the stored progress or a key settles even that.
      const mayRepeat = isCommitting && this.progress === undefined && !this.changes?.key;
      throw mayRepeat ? new Error(messageOf(error)) : new Refused(messageOf(error));
    }
  }

  private warn(message: string): void {
    this.options.log(`warning: ${this.name}: ${message}`);
  }
}
