import { expect, test } from "vitest";
import { CompileError, translate } from "../../../compiler/index.js";
import { COLUMNS, expectedMatches, linesOf, randomMatch, randomRows } from "../../model/row-patterns.js";
import { jsonLines, read } from "../../support/folders.js";
import { rounds, SCALED } from "../../support/long-run.js";
import { eventually, runFlow, typeErrors } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { ALWAYS, site } from "../../support/state.js";

const declaration = (source) =>
  `CREATE STREAM s (${COLUMNS}) FROM ${source} EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');\n`;
const FILE = declaration("LOCAL FILE 'in-*.txt'");

/** The checker refuses a skip that can only lead back to the first row. */
function skipsOn({ clause }) {
  try {
    return Boolean(translate(`${FILE} SELECT * FROM s ${clause}`));
  } catch (error) {
    if (error instanceof CompileError && error.message.includes("would skip to the first row")) return false;
    throw error;
  }
}

function randomCases(random, rows, count) {
  const cases = [];
  while (cases.length < count) {
    const query = randomMatch(random);
    const expected = expectedMatches(query, rows);
    if (expected !== undefined && (!query.skip.endsWith(query.target) || skipsOn(query)))
      cases.push({ ...query, expected });
  }
  expect(cases.filter(({ expected }) => expected.length > 0).length).toBeGreaterThan(count / 2);
  return cases;
}

const scriptOf = (cases) =>
  cases.map(({ clause }, index) => `SELECT * FROM s ${clause} INTO SINK 'text("out-${index}", "json")';\n`).join("");

/** Each key's matches must come in their order. */
function expectMatches(cases, folder) {
  for (const [index, { clause, expected }] of cases.entries()) {
    const given = jsonLines(read(folder, `out-${index}`));
    expect(
      given.toSorted((a, b) => (a.k ?? "").localeCompare(b.k ?? "")),
      clause,
    ).toEqual(expected);
  }
}

test(
  "random patterns over rows in disorder give what backtracking does",
  SCALED,
  async () => {
    for (let seed = 0; seed < rounds(4, 40); seed++) {
      const random = randomSource(seed);
      const rows = randomRows(random, 150, 6, seed % 2 === 0 ? 0.6 : 0.05);
      const cases = randomCases(random, rows, 50);
      const { code, stderr, cwd } = await runFlow(FILE + scriptOf(cases), { files: { "in-1.txt": linesOf(rows) } });
      expect(code, stderr).toBe(0);
      expect(stderr).not.toContain("partial matches");
      expectMatches(cases, cwd);
    }
  },
  300_000,
);

test("their programs are strict TypeScript", async () => {
  const random = randomSource(1);
  const cases = randomCases(random, randomRows(random, 30, 0), 40);
  expect(await typeErrors([translate(FILE + scriptOf(cases)).typescript])).toBe("");
});

test(
  "killed again and again, they give the same",
  SCALED,
  async () => {
    for (let seed = 0; seed < rounds(1, 5); seed++) {
      const random = randomSource(100 + seed);
      const rows = randomRows(random, 1600, 4);
      const cases = randomCases(random, rows, 20);
      const files = Object.fromEntries(
        times(8, (piece) => [`in-${piece}.txt`, linesOf(rows.slice(200 * piece, 200 * (piece + 1)))]),
      );
      const flow = await site(FILE + scriptOf(cases), files);
      let kills = -1;
      for (let code = null; code !== 0; kills++) {
        const run = await flow.run([ALWAYS], {
          fault: { at: 3 + random.below(2) + (kills >> 2), only: "rename snapshot" },
        });
        ({ code } = run);
        expect([0, "SIGKILL"], run.stderr).toContain(code);
      }
      expect(kills).toBeGreaterThan(1);
      expectMatches(cases, flow.cwd);
    }
  },
  300_000,
);

test(
  "stopped in the middle of a live source, they go on where they were",
  SCALED,
  async () => {
    for (let seed = 0; seed < rounds(1, 5); seed++) {
      const random = randomSource(200 + seed);
      const rows = randomRows(random, 150, 4);
      const cases = randomCases(random, rows, 30);
      const counter = `SELECT id FROM s INTO SINK 'text("seen", "csv")';`;
      const flow = await site(
        `\\set flumebase.slack.time=10000\n${declaration("SOURCE 'stdin()'")}${scriptOf(cases)}${counter}`,
      );
      for (const end of [30, 60, 90, 120]) {
        const running = flow.start();
        running.child.stdin.write(linesOf(rows.slice(end - 30, end)));
        await eventually(() => expect(flow.lines("seen")).toHaveLength(1 + end));
        await running.stop();
      }
      const { code, stderr } = await flow.run([], { stdin: linesOf(rows.slice(120)) });
      expect(code, stderr).toBe(0);
      expectMatches(cases, flow.cwd);
    }
  },
  300_000,
);
