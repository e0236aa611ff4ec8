import { jsonLines } from "./folders.js";
import { formatClause } from "./programs.js";
import { bytesSource, simulate } from "./simulation.js";

export const utf16 = (text) => Buffer.from(text, "utf16le");
export const utf16be = (text) => utf16(text).swap16();

/** Reads a file, whole or in pieces, in this process. Its name in messages is `bytes`. */
export async function readFile(
  columns,
  content,
  { format = "delimited", select = "*", args = [], ...properties } = {},
) {
  const clause = Object.keys(properties).length > 0 ? formatClause(format, properties) : `EVENT FORMAT '${format}'`;
  const sql = `CREATE STREAM s (${columns}) FROM FILE 'f' ${clause}; SELECT ${select} FROM s`;
  const { run, ...source } = bytesSource(Array.isArray(content) ? content : [Buffer.from(content)], { twice: true });
  const withNotices = (context) =>
    run({ ...context, framing: (origin, deliver) => context.framing({ ...origin, notice: context.notice }, deliver) });
  const flow = simulate(sql, { f: { ...source, run: withNotices } }, ["--format", "json", ...args]);
  const code = await flow.ended;
  const objects = jsonLines(flow.stdout);
  return { code, objects, rows: objects.map(Object.values), stderr: flow.stderr };
}

/** Gives a framer, and the events that it has cut out so far as `[line, text]`. */
export function watchFraming(framing, detected = {}) {
  const origin = { name: "f", unit: "line", count: 0, detected };
  const events = [];
  const framer = framing(origin, async (batch) => {
    while (batch.next()) events.push([batch.position(), Buffer.from(batch.original(), "latin1").toString()]);
    origin.count += batch.count;
  });
  return { framer, events };
}
