import { expect, test } from "vitest";
import { emit } from "../../../compiler/backends/js/index.js";
import { printPlan, translate } from "../../../compiler/index.js";
import { twinQueries } from "../../model/twin-queries.js";
import { duckdb } from "../../support/duckdb.js";
import { rounds, SCALED } from "../../support/long-run.js";
import { typeErrors } from "../../support/programs.js";
import { pieces, randomSource, times } from "../../support/random.js";
import { bytesSource, simulate } from "../../support/simulation.js";

/** Gives whether there were rows to compare. */
async function agreesWithDuckDb(seed, { disorder, twice, prefix, silences = [] }) {
  const random = randomSource(seed);
  const { sql, duck, files, tables, timed } = twinQueries(random, disorder);
  const pause = async () => {
    if (silences.length > 0) await flow.pass(random.pick(silences));
    for (let turns = random.below(40); turns > 0; turns--) await null;
  };
  const sources = Object.entries(files).map(([name, text]) => [
    name,
    bytesSource(pieces(Buffer.from(text), random, random.pick([20, 300])), { twice, pause }),
  ]);
  const flow = simulate(prefix + sql, Object.fromEntries(sources));
  const context = `seed ${seed}\n${sql}\n`;
  expect(await flow.ended, context + flow.stderr).toBe(0);
  const stamps = flow.rows.map((row) => Number.parseInt(row, 10));
  if (timed) expect(stamps, context).toEqual(stamps.toSorted((a, b) => a - b));
  if (silences.length > 0 && flow.stderr.includes(" is late")) return false;
  if (silences.length === 0) expect(flow.stderr, context).toBe("");
  const expected = (await duckdb(duck, tables)).map((row) => row.map(String).join("\t"));
  expect(flow.rows.toSorted(), context).toEqual(expected.toSorted());
  return expected.length > 0;
}

const slack = (millis) => `\\set flumebase.slack.time=${millis}\n`;

test.each([
  ["in order, with no slack", { disorder: 0, twice: false, prefix: slack(0) }],
  ["out of order by as much as the slack", { disorder: 30, twice: false, prefix: slack(30) }],
  ["from files in any order", { disorder: 300, twice: true, prefix: "" }],
  [
    "with silences, unless an event is reported late",
    {
      disorder: 5,
      twice: false,
      prefix: `${slack(5)}\\set flumebase.idle.time=100\n`,
      silences: [0, 0, 0, 0, 0, 0, 50, 150],
    },
  ],
])("random windows, ranks, look-backs, joins and unions agree with DuckDB: %s", SCALED, async (label, options) => {
  const count = rounds(8, 100);
  let compared = 0;
  for (let round = 0; round < count; round++)
    compared += await agreesWithDuckDb(label.length * 10_000 + round, options);
  expect(compared).toBeGreaterThan((count * (options.silences ? 15 : 50)) / 100);
});

test("with late events, rows still come in time order and the flow ends well", SCALED, async () => {
  for (let seed = 0; seed < rounds(15, 200); seed++) {
    const { sql, files, timed } = twinQueries(randomSource(seed), 60);
    const sources = Object.entries(files).map(([name, text]) => [
      name,
      bytesSource([Buffer.from(text)], { twice: false }),
    ]);
    const flow = simulate(slack(0) + sql, Object.fromEntries(sources));
    expect(await flow.ended, sql + flow.stderr).toBe(0);
    const stamps = flow.rows.map((row) => Number.parseInt(row, 10));
    if (timed) expect(stamps, sql).toEqual(stamps.toSorted((a, b) => a - b));
    expect(flow.stdout, sql).not.toMatch(/undefined|NaN/);
  }
});

test("their plans are plain data, and their TypeScript passes tsc --strict", SCALED, async () => {
  const translations = times(rounds(15, 120), (seed) => twinQueries(randomSource(seed), 0).sql).map((sql) => ({
    sql,
    ...translate(sql),
  }));
  for (const { sql, plan, typescript } of translations)
    expect(emit(JSON.parse(printPlan(plan, "json")), sql)).toBe(typescript);
  expect(await typeErrors(translations.map(({ typescript }) => typescript))).toBe("");
});
