// Small tables with NULLs, ties and disorder, and a way to put the same questions to a flow and to DuckDB.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { duckdb } from "../support/duckdb.js";
import { scratch } from "../support/folders.js";
import { runFlow } from "../support/programs.js";
import { times } from "../support/random.js";

const START = Date.UTC(2024, 2, 30, 23, 50);
const timeText = (millis) => new Date(millis).toISOString().replace("T", " ").slice(0, -1);

/** `hits` and `logins` are streams with a time, `users` is a table, `tags` has no time, and `nothing` has no rows. */
export function standardTables(random, { count = 120, isOrdered = false } = {}) {
  const orNull = (value) => (random.chance(0.15) ? null : value);
  const clock = (index, step) =>
    timeText(START + 5000 * (Math.floor(index * step) + (isOrdered ? 0 : random.below(12))));
  const name = () => random.pick(["ash", "birch", "cedar", "dé", "elm"]);
  return {
    hits: {
      columns: "id INTEGER, ts TIMESTAMP, who VARCHAR, path VARCHAR, code INTEGER, bytes BIGINT, load DOUBLE",
      rows: times(count, (id) => [
        id,
        clock(id, 1.7),
        orNull(name()),
        random.pick(["/", "/a", "/b", "/c/d"]),
        orNull(random.pick([200, 200, 200, 301, 404, 500])),
        orNull(random.below(20) * 50),
        orNull(random.below(16) / 4),
      ]),
    },
    logins: {
      columns: "id INTEGER, ts TIMESTAMP, who VARCHAR, score INTEGER",
      rows: times(count / 4, (id) => [id, clock(id, 7), orNull(name()), orNull(random.below(6))]),
    },
    users: {
      columns: "who VARCHAR, team VARCHAR, age INTEGER",
      rows: [
        ["ash", "red", 30],
        ["birch", "red", null],
        ["cedar", "blue", 25],
        ["fir", null, 41],
        [null, "blue", 30],
      ],
    },
    tags: {
      columns: "path VARCHAR, tag VARCHAR, weight INTEGER",
      rows: times(7, () => [
        orNull(random.pick(["/", "/a", "/z"])),
        random.pick(["x", "y", "z"]),
        orNull(random.below(4)),
      ]),
    },
    nothing: { columns: "id INTEGER, who VARCHAR", rows: [] },
  };
}

export const linesOf = (rows) => rows.map((row) => `${row.map((value) => value ?? "\\N").join(",")}\n`).join("");

/** `sources` has what follows FROM for the streams that are not read from their files. */
export function declarations(tables, sources = {}) {
  return Object.entries(tables)
    .map(([name, { columns }]) => {
      const time = columns.includes("ts TIMESTAMP")
        ? "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts')"
        : "";
      const source = sources[name] ?? `LOCAL FILE '${name}.txt'`;
      return `CREATE ${name === "users" ? "TABLE" : "STREAM"} ${name} (${columns}) FROM ${source} ${time};\n`;
    })
    .join("");
}

export const filesOf = (tables) =>
  Object.fromEntries(Object.entries(tables).map(([name, { rows }]) => [`${name}.txt`, linesOf(rows)]));

function plain(value) {
  if (value instanceof Date) return value.toISOString();
  const text = String(value ?? "");
  if (/^\d{4}-\d\d-\d\d(?:T|$)/.test(text)) return new Date(text).toISOString();
  return /^-?\d+(?:\.\d+)?(?:E-?\d+)?$/i.test(text) ? String(Number(Number(text).toFixed(7))) : text;
}

/** The rows of a CSV file that has a header, and no comma in a value. */
export const rowsIn = (text) =>
  text
    .split("\n")
    .slice(1, -1)
    .map((line) => line.replace(/\r$/, "").replaceAll('""', "").split(",").map(plain).join(" | "));

/** A query, or it and DuckDB's spelling of it. */
const spellings = (query) => (Array.isArray(query) ? query : [query, query]);
const SETTINGS = [
  "SET integer_division = true",
  "SET default_null_order = 'nulls_last_on_asc_first_on_desc'",
  // DuckDB's rewriter makes `date_trunc('minute', t) <> '... 23:51:30'` true even where t is NULL.
  "SET disabled_optimizers = 'expression_rewriter'",
];

/** In the order given only if the query ends with an ORDER BY, which must then leave no ties. */
function comparable(query, rows) {
  const [own] = spellings(query);
  const tail = own.slice(own.lastIndexOf("ORDER BY"));
  const isOrdered =
    own.includes("ORDER BY") &&
    tail.split("(").length === tail.split(")").length &&
    !/\bOVER\b|\) *(?:AS )?\w+ (?:WHERE|JOIN)/.test(tail);
  return { query: own, rows: isOrdered ? rows : rows.toSorted() };
}

export async function duckdbRows(queries, tables) {
  const answers = await duckdb([...SETTINGS, ...queries.map((query) => spellings(query)[1])], tables);
  return queries.map((query, index) =>
    comparable(
      query,
      answers[SETTINGS.length + index].map((row) => row.map(plain).join(" | ")),
    ),
  );
}

/** The script that writes each query's rows to a file of its own in the folder. */
export const scriptOf = (queries, folder) =>
  queries
    .map((query, index) => `${spellings(query)[0]}\nINTO SINK 'text("${join(folder, `${index}.csv`)}", "csv")';\n`)
    .join("");

export const writtenRows = (queries, folder) =>
  queries.map((query, index) => comparable(query, rowsIn(readFileSync(join(folder, `${index}.csv`), "utf8"))));

/** Runs the queries as one flow. */
export async function expectAsDuckdb(queries, tables, { sources, isUnordered = false, ...options } = {}) {
  const folder = scratch();
  const { code, stderr } = await runFlow(declarations(tables, sources) + scriptOf(queries, folder), {
    files: filesOf(tables),
    ...options,
  });
  expect({ code, stderr }, queries.join(";\n")).toEqual({ code: 0, stderr: "" });
  const [given, wanted] = [writtenRows(queries, folder), await duckdbRows(queries, tables)];
  const compared = ({ rows }) => (isUnordered ? rows.toSorted() : rows);
  for (const [index, answer] of given.entries())
    expect.soft(compared(answer), answer.query).toEqual(compared(wanted[index]));
}
