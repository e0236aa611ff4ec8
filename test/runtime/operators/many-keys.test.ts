// Steps with so many keys that they defer their rows, against Maps.
import { expect, test } from "vitest";
import { runFlow } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { ALWAYS, site } from "../../support/state.js";

const random = randomSource(1);
const wordOf = (number) => (number % 97 === 0 ? null : `${["k", "a/rather/long/key/", "é"][number % 3]}${number}`);
/** A little out of order, so that events go back and forth between two windows. */
const ROWS = times(60_000, (at) => ({
  t: 1_700_000_000_000 + at + random.below(40),
  k: wordOf(random.below(14_000)),
  u: wordOf(random.below(20_000)),
  n: random.chance(0.05) ? null : random.below(1000),
}));
const PIECES = 6;
const FILES = Object.fromEntries(
  times(PIECES, (piece) => [
    `in-${piece}.txt`,
    ROWS.slice((piece * ROWS.length) / PIECES, ((piece + 1) * ROWS.length) / PIECES)
      .map((row) => `${Object.values(row).map((value) => value ?? "\\N")}\n`)
      .join(""),
  ]),
);
const STREAM = `CREATE STREAM s (t TIMESTAMP, k STRING, u STRING, n INT) FROM LOCAL FILE 'in-*.txt'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't');`;

function groupsOf(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(keyOf(row))) groups.set(keyOf(row), []);
    groups.get(keyOf(row)).push(row);
  }
  return [...groups.values()];
}

const present = (rows, name) => rows.map((row) => row[name]).filter((value) => value !== null);
const distinct = (rows, name) => new Set(present(rows, name)).size;
const TOTALS = "k, count(*) AS c, sum(n) AS total, count(DISTINCT u) AS us, count(*) FILTER (WHERE n < 500) AS low";
function totalsOf(rows) {
  const numbers = present(rows, "n");
  const total = numbers.length === 0 ? null : numbers.reduce((sum, n) => sum + n);
  return { k: rows[0].k, c: rows.length, total, us: distinct(rows, "u"), low: numbers.filter((n) => n < 500).length };
}

const windowOf = ({ t }) => Math.floor(t / 20_000);
const byFalling = (a, b) => (b.n ?? -1) - (a.n ?? -1);
const CASES = [
  ["GROUP BY", `SELECT ${TOTALS} FROM s GROUP BY k`, () => groupsOf(ROWS, ({ k }) => k).map(totalsOf)],
  [
    "a tumbling window",
    `SELECT ${TOTALS} FROM s GROUP BY k OVER TUMBLE INTERVAL 20 SECONDS`,
    () => groupsOf(ROWS, windowOf).flatMap((rows) => groupsOf(rows, ({ k }) => k).map(totalsOf)),
  ],
  [
    "count(DISTINCT x)",
    "SELECT count(DISTINCT u) AS us, count(DISTINCT n) AS ns, count(DISTINCT k || '') AS ks FROM s",
    () => [{ us: distinct(ROWS, "u"), ns: distinct(ROWS, "n"), ks: distinct(ROWS, "k") }],
  ],
  [
    "the first rows of each key",
    "SELECT k, u, n FROM s QUALIFY row_number() OVER (PARTITION BY k ORDER BY n DESC NULLS LAST) <= 2",
    () =>
      groupsOf(ROWS, ({ k }) => k).flatMap((rows) =>
        rows
          .toSorted(byFalling)
          .slice(0, 2)
          .map(({ t, ...row }) => row),
      ),
  ],
  [
    "lag",
    "SELECT k, lag(u) OVER (PARTITION BY k ORDER BY t) AS u FROM s",
    () => {
      const lasts = new Map();
      return ROWS.toSorted((a, b) => a.t - b.t).map(({ k, u }) => {
        const last = lasts.get(k) ?? null;
        lasts.set(k, u);
        return { k, u: last };
      });
    },
  ],
  [
    "GROUP BY a part of a text",
    `SELECT split_part(k, '/', 5) AS last, split_part(k, '/', 1) AS first, count(*) AS c,
       count(DISTINCT split_part(u, '/', 2)) AS us FROM s GROUP BY 1, 2`,
    () => {
      const part = (text, place) => text && (text.split("/")[place - 1] ?? "");
      const rows = ROWS.map(({ k, u }) => ({ last: part(k, 5), first: part(k, 1), u: part(u, 2) }));
      return groupsOf(rows, ({ last, first }) => JSON.stringify([last, first])).map((own) => {
        const [{ last, first }] = own;
        return { last, first, c: own.length, us: distinct(own, "u") };
      });
    },
  ],
  [
    "ORDER BY",
    "SELECT k, u, n FROM s ORDER BY n DESC NULLS LAST",
    () => ROWS.toSorted(byFalling).map(({ t, ...row }) => row),
  ],
];

/** A diff of so many lines would take minutes. */
function firstDifference(text, rows, arrange = (lines) => lines) {
  const [actual, expected] = [text.split("\n"), [...rows.map((row) => JSON.stringify(row)), ""]].map(arrange);
  const at = expected.findIndex((line, index) => line !== actual[index]);
  return at < 0 ? undefined : `line ${at + 1} is ${actual[at]}, not ${expected[at]}`;
}

test.each(CASES)("%s gives the model's rows, in its order", async (_, select, model) => {
  const files = { "in-0.txt": Object.values(FILES).join("") };
  const { stdout, stderr } = await runFlow(STREAM + select, { files, args: ["--format=json"] });
  expect(stderr).toBe("");
  expect(firstDifference(stdout, model())).toBeUndefined();
});

test.each(CASES.slice(0, 5))("%s loses no deferred row when it is killed", async (_, select, model) => {
  const flow = await site(STREAM + select, FILES, ["--output=out", "--format=json"]);
  const killed = await flow.run([ALWAYS], { fault: { at: 5, only: "rename snapshot" } });
  const resumed = await flow.run();
  expect([killed.code, resumed.code]).toEqual(["SIGKILL", 0]);
  // A window reads several files in turns, which changes the order in which its groups begin.
  expect(firstDifference(flow.read("out"), model(), (lines) => lines.sort())).toBeUndefined();
});
