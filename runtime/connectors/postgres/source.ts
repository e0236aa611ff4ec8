// The rows of a query, as JSON Lines that the server makes, so that the stream's columns are read as any JSON's are.

import type { SourceOptions } from "../../api/connector.js";
import type { Position, Source, SourceContext } from "../../api/source.js";
import { noticeStop, openFramer, positionAs } from "../../api/source.js";
import { unlessStopped } from "../../core/condition.js";
import { printableLine } from "../../core/printable.js";
import { numberSetting, STALL_TIME } from "../../core/settings.js";
import { NO_STOP } from "../common/files/part.js";
import { shownAddress } from "./address.js";
import { parseTableName, qualified } from "./names.js";
import { messageOf, Session } from "./session.js";
import type { PostgresSourceSpec } from "./spec.js";

const FETCH_ROWS = 2000;

/** The columns of a table's first reading. Its later ones are opened with the same options. */
const firstColumns = new WeakMap<SourceOptions, readonly string[]>();

interface QueryPosition extends Position {
  readonly kind: "postgres";
  readonly isRead: boolean;
}

/** It connects and plans the query now, so that a mistake in either costs no output. */
export async function openQuery(spec: PostgresSourceSpec, options: SourceOptions): Promise<Source> {
  const { settings, stop, restored } = options;
  const exhausted = positionAs<QueryPosition>("postgres", restored?.position)?.isRead === true;
  let isRead = exhausted;
  const offsets = { kind: "postgres", position: (): QueryPosition => ({ kind: "postgres", isRead }), exhausted };
  if (exhausted) return { mode: "pipe", offsets, run: async () => {} };

  const name = shownAddress(spec.url);
  const fail = (error: unknown): never => {
    throw new Error(`cannot read ${name}: ${messageOf(error)}`);
  };
  const session = await Session.connect(spec, numberSetting(settings, STALL_TIME)).catch(fail);
  const close = async (): Promise<void> => session.close();
  const ask = (statement: string, until: AbortSignal = stop): Promise<[string][] | undefined> =>
    unlessStopped(until, session.rows<[string]>(statement)).catch((error) => close().then(() => fail(error)));
  for (const statement of openingOf(spec)) await ask(statement);

  async function read(context: SourceContext): Promise<void> {
    const framer = openFramer(context, { name });
    // A query's rows have no place at which a later run could go on, so with --state it is read to its end.
    const until = context.resumes ? NO_STOP : context.stop;
    for (let isFirst = true; ; isFirst = false) {
      const rows = await ask(`FETCH ${FETCH_ROWS} FROM given`, until);
      if (rows === undefined) return noticeStop(context, `${name}: stopped before the last row`);
      if (rows.length === 0) break;
      if (isFirst) checkColumns(options, Object.keys(JSON.parse((rows[0] as [string])[0])));
      // A json column keeps the line breaks between its values.
      await framer.push(Buffer.from(rows.map(([line]) => `${line.replace(/[\r\n]/g, " ")}\n`).join("")));
    }
    await framer.finish();
    isRead = true;
  }
  async function run(context: SourceContext): Promise<void> {
    // No checkpoint is taken within a step.
    await (context.resumes ? context.step(() => read(context)) : read(context)).finally(close);
  }
  return { mode: "pipe", offsets, run, close, abandoned: stop.aborted };
}

function openingOf({ query }: PostgresSourceSpec): string[] {
  const table = parseTableName(query.trim());
  const text = table === undefined ? query.replace(/;\s*$/, "") : `TABLE ${qualified(table)}`;
  return [
    "BEGIN READ ONLY",
    // A role's own settings could make the server write intervals in another style, and round floats.
    "SELECT set_config('IntervalStyle', 'postgres', true), set_config('extra_float_digits', '3', true)",
    `DECLARE given NO SCROLL CURSOR FOR SELECT row_to_json(rtsqlc_row.*)::text FROM (\n${text}\n) AS rtsqlc_row`,
  ];
}

/** A column that has been dropped or renamed would otherwise be NULL from now on, with nothing said. */
function checkColumns(options: SourceOptions, columns: readonly string[]): void {
  const gone = firstColumns.get(options)?.find((name) => !columns.includes(name));
  if (gone !== undefined) throw new Error(`the query no longer has the column ${printableLine(gone)}`);
  if (!firstColumns.has(options)) firstColumns.set(options, columns);
}
