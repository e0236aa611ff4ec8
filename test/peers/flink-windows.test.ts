import fc from "fast-check";
import { expect, test } from "vitest";
import {
  buckets,
  COLUMNS,
  CONTINUOUS,
  counted,
  firstIds,
  joined,
  ms,
  RANGES,
  range,
  SESSION,
  START,
  STEPPED,
} from "../support/flink-windows.js";
import { useFlink } from "./flink.js";

const flink = useFlink();
const SEED = 1 + Number(process.env.SEED ?? 0);

/** In no order, and close enough that many share a time or lie on the edge of a window. */
function events(seed) {
  const event = fc.tuple(
    fc.integer({ min: 0, max: 400 }),
    fc.constantFrom("a", "b", "😀", "\uff5e", "\\N"),
    fc.constantFrom(1, 2, 7, -3, 1000, 2147483647, ""),
    fc.constantFrom(5, -9007199254740993n, 9223372036854775807n, ""),
    fc.constantFrom("0.01", "1.25", "-7.10", "3", ""),
    fc.constantFrom("0", "1.5", "-2.25", "1024", "NaN", ""),
    fc.constantFrom("", "x", "x|y"),
  );
  const rows = fc.sample(event, { numRuns: 120, seed, unbiased: true });
  return rows.map(([time, ...cells], id) => `${START + time},${id},${cells.join()}\n`).join("");
}

const files = {
  "a.txt": events(SEED),
  "b.txt": events(SEED + 1000),
  "names.txt": "k,name\na,one\na,uno\nb,two\nc,three\n",
};
const stream = (name) =>
  `CREATE STREAM ${name} (${COLUMNS}) FROM LOCAL FILE '${name}.txt' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');\n`;
const STREAMS = `${stream("a")}${stream("b")}CREATE TABLE names (k STRING, name STRING) FROM LOCAL FILE 'names.txt';\n`;
const at = (millis) => `CAST(${START + millis} AS TIMESTAMP)`;
const agree = (...statements) => flink.agrees(STREAMS + statements.flat().join(";\n"), { files });

test.each([1, 4, 7, 100])("rolling windows of %i buckets", (count) =>
  agree(
    RANGES.flatMap((window) =>
      [counted("a", window), `SELECT count(DISTINCT n) FROM a OVER ${window}`].map((query) => buckets(count) + query),
    ),
  ),
);

test.each([1, 7])("continuous windows of %i buckets end at the newest event", (count) =>
  agree(RANGES.map((window) => CONTINUOUS + buckets(count) + counted("a WHERE n < 1000", window))),
);

test("continuous output goes on across years without an event", () =>
  flink.agrees(STREAMS + CONTINUOUS + buckets(4) + counted("a", range(20)), {
    files: { ...files, "a.txt": `86400000,0,a\n${files["a.txt"]}` },
  }));

test("tumbling, hopping and session windows", () =>
  agree(
    [...STEPPED, SESSION].map((window) => counted("a", window)),
    `SELECT count(*) FROM a OVER SESSION ${ms(3)}`,
    counted("a", SESSION, "k, n"),
    `SELECT x, tags, id % 2, first_value(p) FROM a GROUP BY x, tags, id % 2, host() OVER SESSION ${ms(90)}`,
    counted("a", STEPPED[0], "x"),
    `SELECT count(*), min(id) FROM a GROUP BY x * n OVER ${STEPPED[0]}`,
    counted("a", STEPPED[0], "tags"),
    `SELECT id % 3 AS third, 1, count(*) FROM a WHERE k = 'a' GROUP BY third, k OVER TUMBLE INTERVAL 1 WEEK`,
  ));

const AGGREGATES = [
  ...["n", "big", "p", "x"].flatMap((column) =>
    ["sum", "avg", "min", "max", "count"].map((name) => `${name}(${column})`),
  ),
  "min(k), max(k), max(ts), max(n > 2), count(DISTINCT k), count(DISTINCT x), approx_count_distinct(n), round(stddev(n % 1000), 6)",
  "first_value(id), last_value(k), first_value(p), last_value(x), last_value(ts), first_value(n > 2)",
  "approx_percentile(n, 0.5), approx_percentile(p, 0.07), approx_percentile(id, 1), approx_percentile(id, 0)",
  "count(*) FILTER (WHERE n > 1), sum(id * 2) FILTER (WHERE k = 'a'), first_value(id) FILTER (WHERE n = 7)",
  "count_if(n > 1), bool_or(n > 2), bool_and(n > 0), round(var_pop(n % 1000), 6), round(stddev_pop(n % 1000), 6)",
  "median(n), median(x), quantile_cont(id, 0.9), quantile_disc(p, 0.5), quantile_disc(x, 0.3)",
  "percentile_cont(0.3) WITHIN GROUP (ORDER BY n DESC), percentile_disc(0.3) WITHIN GROUP (ORDER BY n DESC)",
].join(", ");

/** Before Java 19, a DOUBLE as large as `avg(big)` is spelt with more digits than it needs. */
function agreeOnAggregates(...statements) {
  const parse = (line) => line.split("\t").map((cell, index) => (index === 7 ? String(Number(cell)) : cell));
  return flink.agrees(STREAMS + statements.flat().join(";\n"), { files, parse });
}

test.each([range(50), range(0, 20), STEPPED[0], SESSION])("every aggregate over %s", (window) =>
  agreeOnAggregates(`${buckets(5)}SELECT ${AGGREGATES} FROM a GROUP BY id % 2 OVER ${window}`),
);

test("the aggregates that slide, with keys and without", () => {
  const exact = AGGREGATES.replace(
    /(?:sum|avg)\(x\)|count\(DISTINCT \w\)|(?:approx_|quantile_|media)\w+\(.*?\)|percentile_.*?DESC\)/g,
    "0",
  );
  return agreeOnAggregates(
    ["GROUP BY k, x", ""].map((keys) => `${buckets(7)}SELECT ${exact} FROM a ${keys} OVER ${range(50)}`),
  );
});

test.each(["INNER", "LEFT", "RIGHT", "FULL"])("%s JOIN", (type) =>
  agree(
    [range(5), range(0, 6), range(4, 9), range(1)].map((window) => joined(type, window)),
    joined(type, range(20, 20), "AND a.x = b.x AND a.id + b.id > 60 AND event_timestamp() > a.ts"),
  ),
);

test("a join finds lists equal that hold NULL, NaN or zeros of either sign", () =>
  agree(`SELECT a.id, b.id FROM a JOIN b ON to_list(a.x, a.n) = to_list(-b.x, b.n) OVER ${range(50, 50)}`));

test("windows over joins", () =>
  agree(
    [range(10), range(0, 6), range(12, 5), range(4, 9)].flatMap((join) =>
      [range(20), STEPPED[2]].map((window) => buckets(5) + counted(`(${joined("INNER", join)}) j`, window)),
    ),
    ["LEFT", "RIGHT"].flatMap((type) =>
      [range(0, 6), range(4, 9)].map((join) => counted(`(${joined(type, join)}) j`, STEPPED[0])),
    ),
    counted(`(${joined("INNER", range(10))}) j`, SESSION),
  ));

test("windows and joins over windows", () => {
  return agree(
    [range(23, 31), range(20), STEPPED[2], SESSION].flatMap((first) => [
      ...[range(15, 8), STEPPED[0], STEPPED[1], SESSION].map(
        (second) => buckets(4) + counted(`${firstIds(first)} w`, second),
      ),
      `SELECT w.id, b.id FROM ${firstIds(first)} w JOIN b ON w.k = b.k OVER ${range(6, 3)}`,
    ]),
    CONTINUOUS + counted(`${firstIds(range(20))} w`, range(30)),
  );
});

test("a rolling row joins at the newest event of its bucket", () => {
  const distinct = (window) => `(SELECT k, count(DISTINCT id) AS id FROM a GROUP BY k OVER ${window})`;
  const sides = [
    ...[range(40), range(23, 31), range(0, 40), range(3, 40)].flatMap((window) => [firstIds(window), distinct(window)]),
    `(SELECT k, id + 1 AS id FROM ${firstIds(range(40))} f WHERE id > 3 UNION ALL SELECT k, id FROM a WHERE n = 7)`,
    `(SELECT k, min(id) AS id FROM ${firstIds(range(40))} f GROUP BY k OVER ${range(28)})`,
    `(SELECT k, row_number() OVER (PARTITION BY k RANGE ${ms(50)} PRECEDING) AS id FROM ${firstIds(range(40))} f)`,
    `(SELECT k, min(id) AS id FROM a GROUP BY k OVER ${range(40)} ORDER BY id LIMIT 2)`,
  ];
  const pairs = (side) => `SELECT w.id, b.id FROM b LEFT JOIN ${side} w ON w.k = b.k OVER ${range(6, 3)}`;
  return agree(
    sides.map((side) => buckets(4) + pairs(side)),
    counted(`(SELECT w.k AS k, b.id AS id FROM ${sides[0]} w JOIN b ON w.k = b.k OVER ${range(9)}) j`, STEPPED[0]),
    [range(40), range(0, 40), range(23, 31)].map((window) => CONTINUOUS + pairs(firstIds(window))),
  );
});

test("weeks, months and years", () => {
  const day = 86_400_000;
  const lines = Array.from({ length: 500 }, (_, id) => `${Date.UTC(2023, 0, 1) + id * 2 * day - (id % 3)},${id},a\n`);
  const windows = [
    ...["1 WEEK", "2 WEEKS", "1 MONTH", "3 MONTHS", "7 MONTHS", "1 YEAR"].map((width) => `TUMBLE INTERVAL ${width}`),
    "HOP INTERVAL 3 MONTHS EVERY INTERVAL 1 MONTH",
    "HOP INTERVAL 5 DAYS EVERY INTERVAL 1 WEEK",
  ];
  const selects = [
    ...windows.map((window) => counted("a", window)),
    counted(`${firstIds(windows[0])} w`, windows[2]),
    counted(`${firstIds(windows[2])} w`, windows[5]),
    `${counted("a", windows[2], "id % 2")} ORDER BY min(id) LIMIT 1`,
    `SELECT w.id, a.id FROM ${firstIds(windows[2])} w JOIN a ON w.k = a.k OVER RANGE INTERVAL 3 DAYS PRECEDING`,
  ];
  return flink.agrees(STREAMS + selects.join(";"), { files: { ...files, "a.txt": lines.join("") } });
});

test("joins over joins", () =>
  agree(
    [range(3, 8), range(8, 3)].flatMap((first) =>
      ["INNER", "FULL"].map(
        (type) =>
          `SELECT j.id, other, c.id FROM (${joined("INNER", first)}) j ${type} JOIN a c ON j.k = c.k OVER ${range(2, 2)}`,
      ),
    ),
  ));

test("unions, lists and tables", () =>
  agree(
    "SELECT k, n FROM a UNION ALL SELECT 'b', p FROM b WHERE n > 1",
    counted(`(SELECT k, id FROM a UNION ALL SELECT k, count(*) FROM b GROUP BY k OVER ${STEPPED[1]}) u`, STEPPED[0]),
    counted("a CROSS JOIN UNNEST(tags) AS tag", STEPPED[0], "tag"),
    counted("a CROSS JOIN UNNEST(to_list(1, 2)) AS copy", STEPPED[0], "copy"),
    "SELECT id, name, host() FROM a JOIN names ON a.k = names.k",
    "SELECT id, name FROM a LEFT JOIN names ON a.k < names.k AND n > 1",
    counted("a LEFT JOIN names ON a.k = names.k", range(40), "name"),
  ));

test("rankings", () =>
  agree(
    [range(30), STEPPED[0], STEPPED[2]].map(
      (window) => `${buckets(3)}${counted("a", window)} ORDER BY count(*) DESC LIMIT 2`,
    ),
    `${counted("a", STEPPED[0])} ORDER BY max(x) NULLS FIRST, k DESC LIMIT 3`,
    counted(`(SELECT k, max(id) AS id FROM a GROUP BY k OVER ${STEPPED[0]} ORDER BY id LIMIT 1) r`, range(100)),
  ));

/** Moved into a window, a condition can keep Flink's planner from knowing it for one. */
test.each([SESSION, `${STEPPED[0]} ORDER BY n LIMIT 4`])("conditions after OVER %s", (over) => {
  const window = `SELECT k, max(n) AS n, window_start() AS since, window_end() AS until FROM a GROUP BY k OVER ${over}`;
  // Each kind of window has a row that begins, and one that ends, at these times.
  const edges = `${START + 1000},200,a,1\n${START + 1021},201,a,1\n`;
  const conditions = [
    "k = 'a'",
    "k IS NULL",
    `since = ${at(1000)}`,
    `until = ${at(1030)}`,
    `event_timestamp() = ${at(1029)}`,
  ];
  const selects = [
    ...conditions.map((condition) => `SELECT * FROM (${window}) w WHERE ${condition}`),
    `SELECT w.n, b.id FROM (${window}) w JOIN b ON w.n = b.n AND w.k IS NULL OVER ${range(99, 99)}`,
  ];
  return flink.agrees(STREAMS + selects.join(";"), { files: { ...files, "a.txt": files["a.txt"] + edges } });
});

test("a condition on a window's end", () =>
  agree(
    [STEPPED[0], STEPPED[1]].map(
      (over) => `SELECT k, count(*), window_end() AS until FROM a GROUP BY k OVER ${over} HAVING until = ${at(40)}`,
    ),
  ));

test.each([
  `SELECT k, count(*) FROM (SELECT a.k AS k FROM a JOIN b ON a.k = b.k OVER ${range(9)} WHERE coalesce(a.n, 1) IS NULL) j
    GROUP BY k OVER ${STEPPED[0]} ORDER BY k LIMIT 1`,
  `SELECT a.k FROM a RIGHT JOIN (SELECT k, coalesce(n, 1) AS n FROM b) r ON a.k = r.k OVER ${range(9)} WHERE r.n IS NULL`,
])("a job that can have no rows runs: %#", async (select) => {
  expect((await flink.both(STREAMS + select, { files })).job).toEqual({ select1: [] });
});

test("events from the time 0 on", () => {
  const early = (text) => `0,0,a\n${text.replaceAll(String(START / 1000), "0")}`;
  const selects = [
    joined("FULL", range(9)),
    joined("LEFT", range(9)),
    `SELECT id, lag(id) OVER (${range(9)}) FROM a`,
    counted("a", range(9)),
    counted("b", STEPPED[2]),
  ];
  return flink.agrees(STREAMS + selects.join(";"), {
    files: { "a.txt": early(files["a.txt"]), "b.txt": early(files["b.txt"]) },
  });
});

test("looking back", () => {
  const back = (length) => `OVER (PARTITION BY k RANGE ${ms(length)} PRECEDING)`;
  return agree(
    `SELECT id, row_number() ${back(12)}, lag(n) ${back(12)}, lag(id, 3, -id) ${back(40)}, lag(tags) ${back(12)} FROM a`,
    `SELECT id, row_number() OVER (RANGE ${ms(1)} PRECEDING) AS n FROM a HAVING n = 1`,
    `SELECT k, count(*), lag(count(*)) ${back(61)} FROM a GROUP BY k OVER ${STEPPED[0]}`,
    counted(`(SELECT k, id, row_number() ${back(10)} AS n FROM a HAVING n = 1) firsts`, STEPPED[0]),
  );
});
