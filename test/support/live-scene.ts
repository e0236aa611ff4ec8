// A flow over one live stream, whose times are given and shown as seconds since the start.
import { liveSource, START, simulate } from "./simulation.js";

const iso = (seconds) => new Date(START + 1000 * seconds).toISOString();
export const inSeconds = (text) =>
  text.trim().replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) => (Date.parse(time) - START) / 1000);
export const lineOf = ([seconds, k, n = 1]) => `${iso(seconds)},${k},${n}`;
export const streamFrom = (source) =>
  `CREATE STREAM a (ts TIMESTAMP, k STRING, n INT) FROM ${source} EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');\n`;

export async function liveScene(sql, { args = [], at = 0 } = {}) {
  const source = liveSource();
  const flow = simulate(streamFrom("NODE 'a'") + sql, { a: source }, ["--format=csv", ...args], START + 1000 * at);
  await source.send();
  const until = (seconds) => flow.pass(START + 1000 * seconds - flow.now);
  let seen = 0;
  return {
    flow,
    /** Lets the clock come to each event: `[seconds, k, n]`. */
    async send(...events) {
      for (const event of events) {
        await until(event[0]);
        await source.send(lineOf(event));
      }
    },
    sendLate: (...event) => source.send(lineOf(event)),
    /** The rows since the last call. */
    async newRows(seconds) {
      await until(seconds);
      const rows = flow.rows.slice(seen);
      seen += rows.length;
      return rows.map(inSeconds);
    },
  };
}
