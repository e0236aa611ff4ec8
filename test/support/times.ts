// Reading times through compiled flows, and random times to read.
import { jsonLines } from "./folders.js";
import { formatClause } from "./programs.js";
import { pieces } from "./random.js";
import { simulate } from "./simulation.js";

/** With changes of half an hour, at midnight, of a whole day, and twice in a summer. */
export const ZONES = [
  "America/New_York",
  "Europe/Paris",
  "Europe/Dublin",
  "Australia/Lord_Howe",
  "America/Sao_Paulo",
  "America/Havana",
  "Asia/Kathmandu",
  "Pacific/Apia",
  "Africa/Casablanca",
  "America/St_Johns",
];

export const iso = (millis) => new Date(millis).toISOString();

/** From 1972 to 2022, for which every database of zones has the same to say. */
export const randomMillis = ({ below }) => Date.UTC(1972, 1) + below(18_500) * 86_400_000 + below(86_400_000);

/** The instants in those years at which a zone's offset changes, found from luxon's offsets. */
export function changesOf(zone) {
  const changes = [];
  const step = 20 * 86_400_000;
  for (let from = Date.UTC(1985, 0); from < Date.UTC(2022, 0); from += step) {
    let [low, high] = [from, from + step];
    if (zone.offset(low) === zone.offset(high)) continue;
    while (high - low > 60_000) {
      const middle = low + Math.floor((high - low) / 120_000) * 60_000;
      if (zone.offset(middle) === zone.offset(low)) low = middle;
      else high = middle;
    }
    changes.push(high);
  }
  return changes;
}

/** A regular file, changed at `modified`, that comes in pieces if `random` is given. */
function fileOf(lines, { modified, random } = {}) {
  const bytes = Buffer.from(lines.map((line) => `${line}\n`).join(""));
  async function read(context) {
    const framer = context.framing(
      { name: "f", unit: "line", count: 0, modified: modified && Date.parse(modified) },
      context.deliver,
    );
    for (const piece of random ? pieces(bytes, random, 200) : [bytes]) await framer.push(piece);
    await framer.finish();
  }
  return { mode: "file", run: read, preview: read };
}

async function runJson(sql, source) {
  const flow = simulate(sql, { f: source }, ["--format=json"]);
  await flow.ended;
  return { rows: jsonLines(flow.stdout), stderr: flow.stderr };
}

/** Each line is one value of the type. */
export async function readValues(type, lines, properties = {}, options = {}) {
  const format = formatClause("regex", { regex: "(.*)", ...properties });
  const { rows, stderr } = await runJson(
    `CREATE STREAM s (x ${type}) FROM FILE 'f' ${format}; SELECT x FROM s`,
    fileOf(lines, options),
  );
  return { values: rows.map(({ x }) => x), stderr };
}

export const readTimes = (...args) => readValues("TIMESTAMP", ...args);

/** The value of each expression for each row, whose fields are the columns. */
export async function calculate(columns, expressions, rows) {
  const items = expressions.map((expression, index) => `${expression} AS c${index}`);
  const format = formatClause("delimited", { delimiter: "\t" });
  const sql = `CREATE STREAM s (${columns}) FROM FILE 'f' ${format}; SELECT ${items.join(", ")} FROM s`;
  const result = await runJson(sql, fileOf(rows.map((row) => [row].flat().join("\t"))));
  return { rows: result.rows.map(Object.values), stderr: result.stderr };
}
