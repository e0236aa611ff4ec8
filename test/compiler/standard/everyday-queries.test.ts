import { describe, expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { STREAMING, WHOLE } from "../../model/standard-queries.js";
import { declarations, expectAsDuckdb, linesOf, scriptOf, standardTables } from "../../model/standard-tables.js";
import { LONG } from "../../support/long-run.js";
import { typeErrors } from "../../support/programs.js";
import { randomSource } from "../../support/random.js";

const ALL = { ...STREAMING, ...WHOLE };
const tables = standardTables(randomSource(21));

describe.each(Object.entries(ALL))("%s", (_, queries) => {
  test("all in one flow give DuckDB's rows", () => expectAsDuckdb(queries, tables));

  test.each(queries.map((query) => [[query].flat()[0], query]))("%s", LONG, (_, query) =>
    expectAsDuckdb([query], tables),
  );
});

test.each(Object.entries(WHOLE))("%s of a pipe", (_, queries) =>
  expectAsDuckdb(queries, tables, { sources: { hits: "LOCAL FILE '-'" }, stdin: linesOf(tables.hits.rows) }),
);

test.each(Object.entries(STREAMING))("%s of a live source", (_, queries) => {
  const ordered = standardTables(randomSource(22), { isOrdered: true });
  return expectAsDuckdb(queries, ordered, { sources: { hits: "SOURCE 'stdin()'" }, stdin: linesOf(ordered.hits.rows) });
});

test("the generated programs are strict TypeScript", async () => {
  const programs = Object.values(ALL).map(
    (queries) => translate(declarations(tables) + scriptOf(queries, "out")).typescript,
  );
  expect(await typeErrors(programs)).toBe("");
});
