import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { times } from "./random.js";

export const NOON = Date.UTC(2024, 2, 1, 12);
export const [MINUTE, HOUR] = [60_000, 3_600_000];

export const streamFrom = (source) =>
  `CREATE STREAM s (ts TIMESTAMP, n INT, word STRING) FROM ${source} EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;

/** Events that are numbered from 0, this many milliseconds apart. */
export const events = (count, gap, first = 0) =>
  times(count, (index) => `${NOON + (first + index) * gap},${first + index},w${(first + index) % 3}\n`).join("");

export const everything = (folder) => (existsSync(folder) ? readdirSync(folder, { recursive: true }).sort() : []);

/** The text of each file that a glob would find, by its path. */
export function published(folder) {
  const names = everything(folder).filter((name) => !/(?:^|\/)\./.test(name) && statSync(join(folder, name)).isFile());
  const bytesOf = (name) => readFileSync(join(folder, name));
  return Object.fromEntries(
    names.map((name) => [name, (name.endsWith(".gz") ? gunzipSync(bytesOf(name)) : bytesOf(name)).toString()]),
  );
}

/** The values of the column n in files of JSON Lines, in order of size. */
export const numbersIn = (files) =>
  Object.values(files)
    .flatMap((text) => text.split("\n").filter(Boolean))
    .map((line) => JSON.parse(line).n)
    .sort((a, b) => a - b);

/** A row of every type, one of awkward values, and one of NULLs. */
export const ALL_TYPES = {
  columns: `id INT, b BOOLEAN, big BIGINT, f FLOAT, d DOUBLE, p PRECISE(3), t STRING, ts TIMESTAMP, day DATE, span INTERVAL, j JSON,
    l LIST<STRING>, ll LIST<LIST<INT>>, st STRUCT<a INT, "__proto__" STRING, inner_list LIST<TIMESTAMP>>, m MAP<STRING, DOUBLE>`,
  lines: [
    '{"id":1,"b":true,"big":5,"f":1.5,"d":0.1,"p":12.345,"t":"ash","ts":"2024-03-01T12:00:00.25Z","day":"2024-02-29","span":"1 day 02:00:00","j":{"a":[1,2]},"l":["a","b"],"ll":[[1],[2,3]],"st":{"a":1,"__proto__":"x","inner_list":["2024-03-01T12:00:00Z"]},"m":{"k":1.5}}',
    String.raw`{"id":2,"b":false,"big":-9223372036854775808,"f":"NaN","d":"-Infinity","p":-0.001,"t":"'); DROP TABLE t; --\t\\N\r\n\\.\n\"zoë😀","ts":"1969-12-31T23:59:59.999999Z","day":"1900-01-01","span":"-1 mons +2 days -00:00:01.5","j":"text","l":["",null,"NULL","a,\"{b}\\"],"ll":[[],null,[null]],"st":{"a":null},"m":{}}`,
    '{"id":3}',
  ].join("\n"),
};
