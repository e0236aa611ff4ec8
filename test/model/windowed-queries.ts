// Random stacks of windows and joins over random streams, each with the rows that it must give.
import { times } from "../support/random.js";
import { Decimal, NUMBERS } from "./values.js";
import { aggregate, join } from "./windows.js";

const column = (name, kind, nullable, values, more) => ({ name, type: { kind, nullable, ...more }, values });
const numbers = (texts, read) => texts.split(" ").map((text) => [text, read(text)]);

/** The keys are few, so that they meet, and made to run together if they are joined carelessly. */
const COLUMNS = [
  column("k", "INT", true, numbers("1 2 11", BigInt)),
  column("j", "BIGINT", false, numbers("1 11 9007199254740993", BigInt)),
  column(
    "s",
    "STRING",
    true,
    ["", "null", "1", "1:1", "a long key that is a slice"].map((text) => [text, text]),
  ),
  column(
    "t",
    "STRING",
    false,
    ["", "1", "😀", "\uffee"].map((text) => [text, text]),
  ),
  column("n", "INT", false, numbers("0 -7 5 3 8 1 2 4 2147483647 -2147483648", BigInt)),
  column(
    "big",
    "BIGINT",
    true,
    numbers("3 -9007199254740991 9007199254740991 9223372036854775807 -9223372036854775808", BigInt),
  ),
  column("d", "DOUBLE", true, numbers("0.1 0.7 -0.3 1000000.1 2.5", Number)),
  column("f", "FLOAT", false, numbers("0.1 -2.5 3", Math.fround)),
  column(
    "p",
    "PRECISE",
    true,
    numbers("0.01 -0.02 10.05", (text) => new Decimal(text)),
    { scale: 2 },
  ),
  column("ok", "BOOLEAN", true, [
    ["true", true],
    ["false", false],
  ]),
  column("at", "TIMESTAMP", true, [
    ["5", 5_000_000n],
    ["1970-01-01T00:00:00.000000005Z", 5n],
    ["-1", -1_000_000n],
  ]),
  column(
    "l",
    "LIST",
    false,
    [
      ["", []],
      ["1|11", [1n, 11n]],
      ["11|1", [11n, 1n]],
      ["111", [111n]],
    ],
    { element: { kind: "INT" } },
  ),
];
const DECLARATION = COLUMNS.map(
  ({ name, type: { kind, nullable } }) =>
    `${name} ${{ PRECISE: "PRECISE(2)", LIST: "LIST<INT>" }[kind] ?? kind}${nullable ? "" : " NOT NULL"}`,
);

/** No event is more than `disorder` milliseconds behind one before it. */
function randomStream(name, random, disorder, origin) {
  let time = origin;
  const events = times(random.pick([0, 1, 30, 30, 60, 60, 60, 60, 90, 90]), () => {
    time += random.chance(0.003) ? 1e11 : random.pick([0, 0, 1, 2, 5, 13, 40]);
    const fields = COLUMNS.map(({ type, values }) =>
      type.nullable && random.chance(0.2) ? ["\\N", null] : random.pick(values),
    );
    return {
      time,
      arrival: time + random.below(disorder + 1),
      line: `${time},${fields.map(([text]) => text)}\n`,
      values: fields.map(([, value]) => value),
    };
  });
  const sql = `CREATE STREAM ${name} (ts TIMESTAMP, ${DECLARATION}) FROM FILE '${name}' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;
  const text = events
    .toSorted((a, b) => a.arrival - b.arrival)
    .map(({ line }) => line)
    .join("");
  return { name, columns: COLUMNS, rows: events, sql, text };
}

export function randomScript(random, disorder) {
  const { pick, chance, below } = random;
  const origin = pick([-300, 1_700_000_000_000]);
  const streams = ["a", "b", "c"].map((name) => randomStream(name, random, disorder, origin));
  const statements = streams.map(({ sql }) => sql);
  const made = [...streams];
  const indexes = (relation, test) =>
    [...relation.columns.keys()].filter((index) => test(relation.columns[index].type));

  function range() {
    const [preceding, following] = pick([
      [1 + below(200), 0],
      [1 + below(200), 0],
      [1 + below(100), 1 + below(100)],
      [0, 1 + below(100)],
    ]);
    const interval = (millis) => `INTERVAL ${millis} MILLISECONDS`;
    const sql =
      following === 0
        ? `RANGE ${interval(preceding)} PRECEDING`
        : `RANGE BETWEEN ${interval(preceding)} PRECEDING AND ${interval(following)} FOLLOWING`;
    return { preceding, following, sql };
  }

  /** `names` are how the columns are written. */
  function where(relation, names) {
    const index = pick(indexes(relation, ({ kind }) => kind === "INT" || kind === "BIGINT"));
    if (index === undefined || chance(0.6)) return { ...relation, clause: "" };
    return {
      ...relation,
      clause: `WHERE ${names[index]} > 1`,
      rows: relation.rows.filter(({ values }) => values[index] !== null && values[index] > 1n),
    };
  }

  function define(selected, types, rest, rows, rejects = false) {
    const name = `q${made.length}`;
    statements.push(`CREATE STREAM ${name} AS SELECT ${selected.map((sql, index) => `${sql} AS c${index}`)} ${rest};`);
    made.push({ name, rows, rejects, columns: types.map((type, index) => ({ name: `c${index}`, type })) });
    return made.at(-1);
  }

  function aggregated(from) {
    const names = from.columns.map(({ name }) => name);
    const input = where(from, names);
    const keys = [...new Set(times(below(3), () => below(names.length)))];
    const calls = times(1 + below(3), () => {
      const name = pick(["count", "sum", "avg", "min", "max"]);
      const argument = pick(
        indexes(from, ({ kind }) =>
          name === "sum" || name === "avg" ? NUMBERS.includes(kind) : name === "count" || kind !== "LIST",
        ),
      );
      return argument === undefined || chance(0.15) ? { name: "count", argument: null } : { name, argument };
    });
    const shape = { ...range(), buckets: pick([1, 2, 7, 30, 100]), continuous: chance(0.35) };
    statements.push(
      `\\set flumebase.aggregation.buckets=${shape.buckets}`,
      `\\set flumebase.aggregation.continuous.output=${shape.continuous}`,
    );
    const { types, rows, rejects } = aggregate(input, { keys, calls, ...shape });
    const selected = [
      ...keys.map((key) => names[key]),
      ...calls.map(({ name, argument }) => `${name}(${names[argument] ?? "*"})`),
    ];
    const by = keys.length === 0 ? "" : `GROUP BY ${keys.map((key) => names[key])}`;
    return define(selected, types, `FROM ${from.name} ${input.clause} ${by} OVER ${shape.sql}`, rows, rejects);
  }

  function joined(parts) {
    let left = parts[0];
    let names = left.columns.map(({ name }) => `t0.${name}`);
    let from = `FROM ${left.name} t0`;
    for (const [place, right] of parts.slice(1).entries()) {
      const family = ({ kind }) => (kind === "BIGINT" ? "INT" : kind);
      const pairs = left.columns.flatMap(({ type }, a) =>
        indexes(right, (other) => family(other) === family(type)).map((b) => [a, b]),
      );
      if (pairs.length === 0 || left.rows.length * right.rows.length > 200_000) break;
      const keys = times(chance(0.25) ? 2 : 1, () => pick(pairs));
      const shape = range();
      const rightNames = right.columns.map(({ name }) => `t${place + 1}.${name}`);
      const on = keys.map(([a, b]) =>
        chance(0.5) ? `${names[a]} = ${rightNames[b]}` : `${rightNames[b]} = ${names[a]}`,
      );
      from += ` JOIN ${right.name} t${place + 1} ON ${on.join(" AND ")} OVER ${shape.sql}`;
      left = { columns: [...left.columns, ...right.columns], rows: join(left, right, { keys, ...shape }) };
      names = [...names, ...rightNames];
    }
    const input = where(left, names);
    const kept = times(4, () => below(names.length));
    const rows = input.rows.map(({ time, values }) => ({ time, values: kept.map((index) => values[index]) }));
    return define(
      kept.map((index) => names[index]),
      kept.map((index) => left.columns[index].type),
      `${from} ${input.clause}`,
      rows,
    );
  }

  function relation(depth) {
    if (depth === 0) return pick(chance(0.2) ? made : streams);
    function input() {
      const part = relation(below(depth));
      // A reader that does not use a column never calculates it, and so still gets a row that it would reject.
      return part.rows.length > 600 || part.rejects ? pick(streams) : part;
    }
    return chance(0.55) ? aggregated(input()) : joined(times(chance(0.2) ? 3 : 2, input));
  }

  relation(1 + below(3));
  // So that every query prints, and not only the last.
  const sql = [
    ...statements,
    ...made.slice(3).map(({ name }) => `CREATE STREAM all_${name} AS SELECT * FROM ${name};`),
  ].join("\n");
  const files = Object.fromEntries(streams.map(({ name, text }) => [name, text]));
  return { sql, streams, files, queries: made.slice(3) };
}
