// QUERIES=500 with `npm run test:long` tries so many flows, and SEED=n others.
import { expect, test } from "vitest";
import { translate } from "../../../compiler/index.js";
import { randomQuery } from "../../model/random-queries.js";
import { declarations, expectAsDuckdb, scriptOf, standardTables } from "../../model/standard-tables.js";
import { rounds, SCALED } from "../../support/long-run.js";
import { typeErrors } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";

test("random queries give DuckDB's rows", { ...SCALED, timeout: 1_800_000 }, async () => {
  for (let seed = 0; seed < rounds(4, 25, "QUERIES"); seed++) {
    const random = randomSource(seed);
    const tables = standardTables(random, { count: 40 });
    await expectAsDuckdb(
      times(12, () => randomQuery(random)),
      tables,
      { isUnordered: true },
    );
  }
});

test("their programs are strict TypeScript", async () => {
  const random = randomSource(99);
  const head = declarations(standardTables(random));
  // The time that tsc takes over one scan's loop grows steeply with the queries in it.
  const scripts = times(
    6,
    () =>
      head +
      scriptOf(
        times(10, () => randomQuery(random)),
        "out",
      ),
  );
  expect(await typeErrors(scripts.map((script) => translate(script).typescript))).toBe("");
});
