// Random CASE, CAST, IN, BETWEEN, LIKE, coalesce, || and intervals. The same text runs on DuckDB.
import { expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { duckdb } from "../support/duckdb.js";
import { linesOf } from "../support/folders.js";
import { rounds, SCALED } from "../support/long-run.js";
import { typeErrors } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { bytesSource, simulate } from "../support/simulation.js";

const VALUES = {
  INT: [-3, 0, 1, 2, 7],
  DOUBLE: ["-1.5", "0.0", "0.5", "2.5", "7.0"],
  TEXT: ["a", "A", "ab", "a_b", "é%", "12"],
  BOOLEAN: [true, false],
  TIMESTAMP: ["2024-02-28 23:59:59", "2024-02-29 00:00:00", "1969-12-31 23:00:00"],
};
const TYPES = Object.keys(VALUES);
const COLUMNS = TYPES.flatMap((type) => [`${type}_a ${type}`, `${type}_b ${type} NOT NULL`]);

function generator(random) {
  const literal = (type, value = random.pick(VALUES[type])) =>
    ({ TEXT: `'${value}'`, TIMESTAMP: `TIMESTAMP '${value}'`, DOUBLE: `CAST('${value}' AS DOUBLE)` })[type] ??
    `(${value})`;
  const not = () => random.pick(["", "NOT "]);

  function of(type, depth) {
    if (depth === 0)
      return random.pick([
        `${type}_a`,
        `${type}_a`,
        `${type}_b`,
        `${type}_b`,
        literal(type),
        literal(type),
        `CAST(NULL AS ${type})`,
      ]);
    const sub = (own = type) => of(own, random.below(depth));
    const some = (make, joint) => times(random.pick([1, 2, 3, 6]), make).join(joint);
    const [other, otherwise] = [random.pick(TYPES), random.chance(0.6) ? `ELSE ${sub()}` : ""];
    const forms = {
      INT: [
        () => `${sub()} + ${sub()}`,
        () => `CAST(${sub(random.pick(["DOUBLE", "BOOLEAN"]))} AS INTEGER)`,
        () => `CAST(CAST(${sub()} AS VARCHAR) AS INT)`,
      ],
      DOUBLE: [() => `CAST(${sub("INT")} AS DOUBLE)`],
      TEXT: [() => `${sub()} || ${sub(random.pick(["TEXT", "INT", "BOOLEAN"]))}`],
      TIMESTAMP: [
        () =>
          `${sub()} ${random.pick(["+", "-"])} INTERVAL (${sub("INT")}) ${random.pick(["SECONDS", "DAY", "MILLISECONDS"])}`,
      ],
      BOOLEAN: [
        () => `${sub(other)} ${not()}IN (${some(() => sub(other), ", ")})`,
        () => `${sub(other)} ${not()}IN (${some(() => literal(other), ", ")})`,
        () => `${sub(other)} ${not()}BETWEEN ${sub(other)} AND ${sub(other)}`,
        () =>
          `${sub("TEXT")} ${not()}${random.pick(["LIKE", "ILIKE"])} ${random.pick(["'a%'", "'_'", "'%b'", "'a!_b' ESCAPE '!'", sub("TEXT")])}`,
        () => `${sub(other)} ${random.pick(["<>", "=", "<"])} ${sub(other)}`,
        () => `${sub()} ${random.pick(["AND", "OR"])} ${sub()}`,
        () => `${sub(other)} IS NULL`,
      ],
    }[type];
    const form = random.pick([
      ...forms,
      () => `CASE ${some(() => `WHEN ${sub("BOOLEAN")} THEN ${sub()}`, " ")} ${otherwise} END`,
      () => `CASE ${sub(other)} ${some(() => `WHEN ${sub(other)} THEN ${sub()}`, " ")} ${otherwise} END`,
      () => `coalesce(${some(() => sub(), ", ")})`,
    ]);
    return `(${form()})`;
  }
  return of;
}

const spell = (value) => (value instanceof Date ? `${value.getTime()}.000000` : String(value));

async function agreesWithDuckDb(seed, count) {
  const random = randomSource(seed);
  const of = generator(random);
  const rows = times(40, (id) => [
    id,
    ...TYPES.flatMap((type) => [random.chance(0.3) ? null : random.pick(VALUES[type]), random.pick(VALUES[type])]),
  ]);
  const queries = times(
    count,
    (index) =>
      `SELECT id, ${of(random.pick(TYPES), 3)} AS v FROM s${index % 3 === 0 ? ` WHERE ${of("BOOLEAN", 3)}` : ""}`,
  );
  const script = `CREATE STREAM s (id INT, ${COLUMNS}) FROM FILE 's';\n${queries.join(";\n")}`;
  const data = Buffer.from(rows.map((row) => `${row.map((cell) => cell ?? "\\N")}\n`).join(""));
  const flow = simulate(script, { s: bytesSource([data], { twice: true }) });
  expect(await flow.ended, flow.stderr).toBe(0);
  expect(flow.stderr).toBe("");

  const answers = await duckdb(
    queries.map((query) => `${query} ORDER BY id`),
    { s: { columns: `id INT, ${COLUMNS}`, rows } },
  );
  const printed = linesOf(flow.stdout).map((line) => line.split("\t"));
  queries.forEach((query, index) => {
    const own = printed.filter(([name]) => name === `select${index + 1}`).slice(1);
    expect(
      own.map((cells) => cells.slice(2)),
      query,
    ).toEqual(answers[index].map((row) => row.map(spell)));
  });
  expect(await typeErrors([translate(script).typescript])).toBe("");
}

test("they agree with DuckDB", SCALED, async () => {
  for (let seed = 0; seed < rounds(1, 4); seed++) await agreesWithDuckDb(seed, rounds(20, 80));
});
