// Random stacked queries, each written twice: in rtsql, and as a batch query for DuckDB that follows the language's
// definition. Every relation has the columns k STRING and v BIGINT; DuckDB's also has the time t and the order seq.
import { times } from "../support/random.js";

const ms = (count) => `INTERVAL ${count} MILLISECONDS`;
const KEYS = ["a", "b", "c", null];

/** An aggregate in both dialects; DuckDB's sees the window as ws and we. */
const AGGREGATES = [
  ["count(*)", "count(seq)"],
  ["sum(v)"],
  ["count(DISTINCT v)"],
  ["count(DISTINCT v % 3) FILTER (WHERE v > 5)"],
  ["approx_count_distinct(v)", "count(DISTINCT v)"],
  ["count(*) FILTER (WHERE v % 2 = 0)"],
  ["max(v) FILTER (WHERE v < 9)"],
  ["CAST(approx_percentile(v % 100, 0.5) AS BIGINT)", "quantile_disc(v % 100, 0.5)"],
  [
    "CAST(approx_percentile(v % 9, 0.75) - approx_percentile(v % 9, 0) AS BIGINT)",
    "quantile_disc(v % 9, 0.75) - min(v % 9)",
  ],
  ["CAST(stddev(v % 50) * 37.7 AS BIGINT)", "CAST(stddev_samp(v % 50) * 37.7 AS BIGINT)"],
  ["CAST(window_start() AS BIGINT)", "ws"],
  ["CAST(window_end() AS BIGINT)", "we"],
];
const ORDERED_AGGREGATES = [
  ["first_value(v)", "first(v ORDER BY e.t, seq) FILTER (WHERE v IS NOT NULL)"],
  ["last_value(v)", "last(v ORDER BY e.t, seq) FILTER (WHERE v IS NOT NULL)"],
  ["max_by(v, v % 3)", "first(v ORDER BY v % 3 DESC, e.t, seq) FILTER (WHERE v IS NOT NULL)"],
  ["min_by(v, k)", "first(v ORDER BY k, e.t, seq) FILTER (WHERE v IS NOT NULL AND k IS NOT NULL)"],
  [
    "CAST(length(max_by(k, v % 4)) AS BIGINT)",
    "length(first(k ORDER BY v % 4 DESC, e.t, seq) FILTER (WHERE v IS NOT NULL AND k IS NOT NULL))",
  ],
];

/** Each gives the OVER clause, and for DuckDB a table with a row for each event of each window. */
const WINDOWS = {
  tumble: (input, random) => WINDOWS.hop(input, random, false, true),
  hop(input, random, _, tumbles = false) {
    const width = random.pick([1, 10, 20, 35]);
    const every = tumbles ? width : random.pick([5, 7, 10, 50]);
    return [
      tumbles ? `TUMBLE ${ms(width)}` : `HOP ${ms(width)} EVERY ${ms(every)}`,
      `SELECT *, ws + ${width} AS we, ws + ${width - 1} AS stamp FROM ${input} JOIN range(${-100 * every}, 2000, ${every}) w(ws) ON ws <= t AND t < ws + ${width}`,
    ];
  },
  session(input, random) {
    const gap = random.pick([1, 6, 15, 40]);
    const starts = `SELECT *, coalesce(t - lag(t) OVER (PARTITION BY k ORDER BY t, seq) >= ${gap}, true)::INT AS starts FROM ${input}`;
    const numbered = `SELECT *, sum(starts) OVER (PARTITION BY k ORDER BY t) AS n FROM (${starts})`;
    return [
      `SESSION ${ms(gap)}`,
      `SELECT *, min(t) OVER s AS ws, max(t) OVER s + ${gap} AS we, we - 1 AS stamp FROM (${numbered}) WINDOW s AS (PARTITION BY k, n)`,
    ];
  },
  // With under 100 ms to a window, each millisecond is a bucket.
  rolling(input, random, isRanked) {
    const [preceding, following] = random.pick([
      [30, 0],
      [8, 0],
      [10, 12],
      [0, 20],
    ]);
    // A ranking sees every group in the window, at each step up to the newest event.
    const holding = `(SELECT k, at_ AS t FROM ${input} JOIN range(-500, 5000) s(at_)
      ON at_ - ${preceding} < t AND t <= at_ + ${following} WHERE at_ <= (SELECT max(t) FROM ${input}))`;
    const rows = `SELECT DISTINCT k, t AS stamp, t - ${preceding - 1} AS ws, t + ${following + 1} AS we FROM ${isRanked ? holding : input}`;
    return [
      `RANGE BETWEEN ${ms(preceding)} PRECEDING AND ${ms(following)} FOLLOWING`,
      `SELECT r.*, t, v, seq FROM (${rows}) r LEFT JOIN ${input} e ON r.k IS NOT DISTINCT FROM e.k AND ws <= t AND t < we`,
    ];
  },
};

/** `ordered`: no two rows of a key share a time, or else seq says which came first. */
const STEPS = {
  aggregate(random, pick) {
    const input = pick();
    const kind = random.pick(Object.keys(WINDOWS));
    const isRanked = kind !== "session" && random.chance(0.4);
    const [over, events] = WINDOWS[kind](input.name, random, isRanked);
    const [ours, theirs = ours] = random.pick([...AGGREGATES, ...(input.ordered ? ORDERED_AGGREGATES : [])]);
    const grouped = `SELECT stamp AS t, k, CAST(${theirs} AS BIGINT) AS v FROM (${events}) e GROUP BY k, stamp, ws, we`;
    const sql = `SELECT k, ${ours} AS v FROM ${input.name} GROUP BY ${random.pick(["k", "1"])} OVER ${over}`;
    if (!isRanked) return { sql, duck: grouped, ordered: true };
    const [order, limit] = [
      random.pick(["v DESC NULLS LAST", "v NULLS FIRST", "k DESC NULLS FIRST"]),
      1 + random.below(3),
    ];
    return {
      sql: `${sql} ORDER BY ${order} LIMIT ${limit}`,
      duck: `SELECT * FROM (${grouped}) QUALIFY row_number() OVER (PARTITION BY t ORDER BY ${order}, k NULLS LAST) <= ${limit}`,
      ordered: true,
    };
  },
  overWindow(random, pick) {
    const { name } = pick(({ ordered }) => ordered);
    const call = () => {
      const [preceding, offset] = [random.pick([1, 9, 40]), random.pick([1, 1, 3])];
      const over = `OVER (PARTITION BY k RANGE ${ms(preceding)} PRECEDING)`;
      const back = (column) => `lag(${column}, ${offset}) OVER (PARTITION BY k ORDER BY t, seq)`;
      const earlier = `k IS NOT DISTINCT FROM e.k AND t > e.t - ${preceding} AND (t < e.t OR t = e.t AND seq <= e.seq)`;
      return random.pick([
        [
          `lag(v${offset === 1 ? "" : `, ${offset}`}) ${over}`,
          `CASE WHEN ${back("t")} > t - ${preceding} THEN ${back("v")} END`,
        ],
        [`lag(v, ${offset}, -v) ${over}`, `CASE WHEN ${back("t")} > t - ${preceding} THEN ${back("v")} ELSE -v END`],
        [`row_number() ${over}`, `(SELECT count(*) FROM ${name} WHERE ${earlier})`],
      ]);
    };
    const calls = times(1 + random.below(2), call);
    const [ours, theirs] = [0, 1].map((dialect) => calls.map((both) => both[dialect]).join(" * 3 + "));
    return {
      sql: `SELECT k, ${ours} AS v FROM ${name}`,
      duck: `SELECT t, k, ${theirs} AS v FROM ${name} e`,
      ordered: false,
    };
  },
  join(random, pick) {
    const [left, right, type] = [pick().name, pick().name, random.pick(["INNER", "LEFT", "RIGHT OUTER", "FULL"])];
    const [preceding, following] = random.pick([
      [6, 0],
      [0, 9],
      [4, 4],
      [1, 0],
    ]);
    const on = `l.k = r.k${random.pick(["", " AND l.v % 2 = r.v % 2", " AND l.v < r.v", " AND r.v > 5", " AND l.v > 5"])}`;
    const where = random.pick(["", "", "WHERE r.v IS NULL", "WHERE l.v IS NULL", "WHERE l.v > 3"]);
    const columns = "coalesce(l.k, r.k) AS k, coalesce(l.v, 77) * 2 - coalesce(r.v, 55) AS v";
    const time = `CASE WHEN r.t IS NULL THEN l.t + ${following} WHEN l.t IS NULL THEN r.t + ${Math.max(0, preceding - 1)} ELSE greatest(l.t, r.t) END`;
    const from = `FROM ${left} l ${type} JOIN ${right} r ON ${on}`;
    return {
      sql: `SELECT ${columns} ${from} OVER RANGE BETWEEN ${ms(preceding)} PRECEDING AND ${ms(following)} FOLLOWING ${where}`,
      duck: `SELECT ${time} AS t, ${columns} ${from} AND r.t > l.t - ${preceding} AND r.t <= l.t + ${following} ${where}`,
    };
  },
  lookup(random, pick) {
    const on = random.pick([
      "s.k = tab.k",
      "s.k = tab.k AND s.v > tab.v",
      "tab.k = s.k AND tab.v > 4",
      "s.v BETWEEN tab.v AND tab.v + 1",
      "s.k = tab.k AND s.v % 2 = tab.v % 2",
    ]);
    const where = random.pick(["", "", "WHERE tab.v IS NULL", "WHERE s.v > 2"]);
    const rest = `s.k, coalesce(s.v, 0) + coalesce(tab.v, 100) AS v FROM ${pick().name} s ${random.pick(["", "LEFT"])} JOIN tab ON ${on} ${where}`;
    return { sql: `SELECT ${rest}`, duck: `SELECT t, ${rest}` };
  },
  union(random, pick) {
    const arms = times(
      2 + random.below(2),
      (index) => `k, v + ${index} AS v FROM ${pick().name}${random.pick(["", " WHERE v > 6"])}`,
    );
    return {
      sql: arms.map((arm) => `SELECT ${arm}`).join(" UNION ALL "),
      duck: arms.map((arm) => `SELECT t, ${arm}`).join(" UNION ALL "),
    };
  },
  unnest(random, pick) {
    const [{ name }, where] = [pick(), random.pick(["", "WHERE x > 3", "WHERE k = 'a'"])];
    return {
      sql: `SELECT k, x AS v FROM ${name} CROSS JOIN UNNEST(CASE WHEN v > 3 THEN to_list(v, NULL, 2) END) AS x ${where}`,
      duck: `SELECT t, k, x AS v FROM (SELECT t, k, unnest(CASE WHEN v > 3 THEN [v, NULL, 2] END) AS x FROM ${name}) ${where}`,
    };
  },
};

/** No event is more than `disorder` behind one before it. */
export function twinQueries(random, disorder) {
  const value = () => (random.chance(0.15) ? null : random.below(14));
  const sources = ["s0", "s1"].map((name) => {
    let clock = -50;
    const rows = times(random.pick([0, 25, 25, 60, 60]), (seq) => {
      clock += random.pick([0, 0, 1, 2, 5, 9, 25]);
      return [Math.max(-100, clock - random.below(disorder + 1)), random.pick(KEYS), value(), seq];
    });
    return { name, rows, ordered: true };
  });
  const table = times(5, () => [random.pick(KEYS), value()]);
  const relations = [...sources];
  const pick = (fits = () => true) =>
    random.chance(0.7) ? relations.findLast(fits) : random.pick(relations.filter(fits));
  for (let left = 1 + random.below(3); left > 0; left--) {
    relations.push({
      name: `q${relations.length}`,
      ...STEPS[random.pick(["aggregate", "aggregate", "join", ...Object.keys(STEPS)])](random, pick),
    });
  }
  const [steps, last] = [relations.slice(2), relations.at(-1).name];
  const csv = (rows) => rows.map((row) => `${row.map((cell) => cell ?? "\\N")}\n`).join("");
  return {
    sql: [
      ...sources.map(
        ({ name }) =>
          `CREATE STREAM ${name} (t TIMESTAMP, k STRING, v BIGINT, seq INT) FROM FILE '${name}' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 't');`,
      ),
      "CREATE TABLE tab (k STRING, v BIGINT) FROM FILE 'tab';",
      `WITH ${steps.map(({ name, sql }) => `${name} AS (${sql})`).join(",\n")} SELECT k, v FROM ${last}`,
    ].join("\n"),
    duck: `WITH ${steps.map(({ name, duck }) => `${name} AS MATERIALIZED (SELECT *, 0 AS seq FROM (${duck}))`).join(",\n")} SELECT t, k, v FROM ${last}`,
    files: { tab: csv(table), ...Object.fromEntries(sources.map(({ name, rows }) => [name, csv(rows)])) },
    tables: {
      tab: { columns: "k VARCHAR, v BIGINT", rows: table },
      ...Object.fromEntries(
        sources.map(({ name, rows }) => [name, { columns: "t BIGINT, k VARCHAR, v BIGINT, seq INT", rows }]),
      ),
    },
    /** Its last step gives rows in time order. */
    timed: / OVER /.test(steps.at(-1).sql),
  };
}
