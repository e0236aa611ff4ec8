import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { expressionsFrom } from "../model/expressions.js";
import { DECLARATION, randomRow } from "../model/rows.js";
import { REJECTED, text } from "../model/values.js";
import { linesOf } from "../support/folders.js";
import { rounds, SCALED } from "../support/long-run.js";
import { runFlow, typeErrors } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";

function expectedRows({ value, condition }, rows) {
  return rows.flatMap(({ values }, id) => {
    try {
      if (condition !== undefined && condition.evaluate(values) !== true) return [];
      return [`${id}\t${text(value.evaluate(values), value.type).replaceAll("\t", "\\t")}`];
    } catch (thrown) {
      if (thrown !== REJECTED) throw thrown;
      return [];
    }
  });
}

async function agreesWithModel(seed, count) {
  const random = randomSource(seed);
  const { anything, truth } = expressionsFrom(random);
  const rows = times(60, () => randomRow(random));
  const queries = times(count, (index) => {
    const value = anything(1 + random.below(4));
    const condition = index % 3 === 0 ? truth(1 + random.below(4)) : undefined;
    return {
      value,
      condition,
      sql: `SELECT id, ${value.sql} AS v FROM s${condition ? ` WHERE ${condition.sql}` : ""};`,
    };
  });
  const script = `CREATE STREAM s (id INT, ${DECLARATION}) FROM FILE '-';\n${queries.map(({ sql }) => sql).join("\n")}`;

  const flow = await runFlow(script, { stdin: rows.map(({ line }, id) => `${id},${line}\n`).join("") });
  expect(flow.code, flow.stderr).toBe(0);
  const printed = linesOf(flow.stdout).map((line) => line.split("\t"));
  queries.forEach((query, index) => {
    const own = printed.filter(([name]) => name === `select${index + 1}`).slice(1);
    expect(
      own.map((cells) => cells.slice(2).join("\t")),
      query.sql,
    ).toEqual(expectedRows(query, rows));
  });
  expect(await typeErrors([translate(script).typescript])).toBe("");
}

test("random expressions agree with the naive evaluator", SCALED, async () => {
  for (let seed = 0; seed < rounds(1, 12); seed++) await agreesWithModel(seed, rounds(50, 150));
});
