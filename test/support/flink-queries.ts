// Queries over the tables of model/standard-tables.ts, whose times are multiples of 5 s.

const seconds = (...lengths) =>
  lengths.map((length) => `INTERVAL '${length}' SECOND${Math.abs(length) > 99 ? "(3)" : ""}`).join(", ");
const table = (name, ...lengths) => `TABLE(${name}(TABLE hits, DESCRIPTOR(ts), ${seconds(...lengths)}))`;
const sessions = (partition, gap) => `TABLE(SESSION(TABLE hits ${partition}, DESCRIPTOR(ts), ${seconds(gap)}))`;
const WINDOW = "window_start, window_end";
const totals = (from, keys = ", path") =>
  `SELECT ${WINDOW}, window_time${keys}, count(*), sum(code), count(DISTINCT who) FROM ${from} GROUP BY ${WINDOW}, window_time${keys}`;
const numbered = (from, window, condition, columns = "id") =>
  `SELECT ${columns}, place FROM (SELECT *, ROW_NUMBER() OVER (${window}) AS place FROM ${from}) WHERE ${condition}`;
const tumbled = (name) => `(SELECT * FROM TABLE(TUMBLE(TABLE ${name}, DESCRIPTOR(ts), INTERVAL '1' MINUTE)))`;
const SAME_WINDOW = "a.who = b.who AND a.window_start = b.window_start AND a.window_end = b.window_end";
/** Rows with one time are alike here, so their order does not matter. */
const TIMES = "SELECT ts, who";

/** Flink runs these as they are. */
export const FLINK_SPELLINGS = [
  ...[
    table("TUMBLE", 60),
    table("TUMBLE", 60, 25),
    table("TUMBLE", 60, -10),
    table("HOP", 20, 60),
    table("HOP", 20, 60, 5),
    table("CUMULATE", 30, 90),
    table("CUMULATE", 30, 90, 40),
    "TUMBLE(TABLE hits, DESCRIPTOR(ts), INTERVAL '2' MINUTES)",
    `TABLE(HOP(DATA => TABLE hits, TIMECOL => DESCRIPTOR(ts), SLIDE => ${seconds(15)}, SIZE => ${seconds(45)}))`,
    `TABLE(CUMULATE(DATA => TABLE hits, TIMECOL => DESCRIPTOR(ts), STEP => ${seconds(15)}, SIZE => ${seconds(45)}))`,
    // Many of these sessions only touch.
    sessions("PARTITION BY path", 30),
    sessions("PARTITION BY path", 5),
  ].map((from) => totals(from)),
  totals(sessions("", 10), ""),
  ...[
    table("TUMBLE", 45, 10),
    table("HOP", 40, 90),
    table("HOP", 60, 20),
    table("HOP", 40, 90, 15),
    table("CUMULATE", 30, 90, -20),
    sessions("PARTITION BY who", 20),
  ].map((from) => `SELECT id, ${WINDOW}, window_time FROM ${from}`),
  `WITH small AS (SELECT window_time AS rowtime, path, count(*) AS n FROM ${table("TUMBLE", 30)} GROUP BY ${WINDOW}, window_time, path)
   SELECT ${WINDOW}, sum(n), max(n) FROM TABLE(TUMBLE(TABLE small, DESCRIPTOR(rowtime), INTERVAL '2' MINUTES)) GROUP BY ${WINDOW}`,
  numbered(
    `(SELECT ${WINDOW}, path, count(*) AS n FROM ${table("HOP", 30, 90)} GROUP BY ${WINDOW}, path)`,
    `PARTITION BY ${WINDOW} ORDER BY n DESC, path`,
    "place <= 2",
    `${WINDOW}, path, n`,
  ),
  numbered(table("TUMBLE", 60), `PARTITION BY ${WINDOW}, path ORDER BY id DESC`, "place <= 2"),
  numbered(table("TUMBLE", 60), `PARTITION BY ${WINDOW}, who ORDER BY ts DESC`, "place = 1", "ts, who"),
  numbered("hits", "PARTITION BY who, path ORDER BY ts", "place = 1", "ts, who, path"),
  numbered("hits", "PARTITION BY who ORDER BY ts DESC", "place = 1", "ts, who"),
  ...["", "LEFT", "FULL"].flatMap((type) => [
    `SELECT a.id, b.id AS other, b.window_end FROM ${tumbled("hits")} a ${type} JOIN ${tumbled("logins")} b ON ${SAME_WINDOW}`,
    `SELECT h.id, l.id AS other FROM hits h ${type} JOIN logins l ON h.who = l.who AND l.ts BETWEEN h.ts - ${seconds(30)} AND h.ts + ${seconds(5)}`,
  ]),
  `SELECT id FROM ${tumbled("hits")} a WHERE NOT EXISTS (SELECT * FROM ${tumbled("logins")} b WHERE ${SAME_WINDOW})`,
  `SELECT h.id, l.id AS other FROM hits h, logins l WHERE h.who = l.who AND h.ts > l.ts AND h.ts < l.ts + INTERVAL '1' MINUTE`,
  `${TIMES}, count(*) OVER (PARTITION BY who ORDER BY ts ROWS BETWEEN 2 PRECEDING AND CURRENT ROW) FROM hits`,
  `${TIMES}, min(ts) OVER (PARTITION BY who ORDER BY ts ROWS 3 PRECEDING) FROM hits`,
  // Flink's lag gives all the rows of one time the value of the last of them, so no two here have one time.
  `SELECT rowtime, lag(n) OVER (ORDER BY rowtime) FROM (
     SELECT window_time AS rowtime, count(*) AS n FROM ${table("TUMBLE", 30)} GROUP BY ${WINDOW}, window_time)`,
  "SELECT id, sum(code) OVER (PARTITION BY who ORDER BY ts) FROM hits",
  `SELECT id, sum(code) OVER w, count(DISTINCT code) OVER w, max(code) OVER w FROM hits
   WINDOW w AS (PARTITION BY path ORDER BY ts RANGE BETWEEN INTERVAL '1' MINUTE PRECEDING AND CURRENT ROW)`,
];

const minute = "date_trunc('minute', ts)";
const WHO = "PARTITION BY who ORDER BY ts";

/** Besides those of model/standard-queries.ts, these are translated. */
export const TRANSLATED = {
  windows: [
    "SELECT date_trunc('day', ts, '+05:30'), date_trunc('hour', ts, '+05:30'), count(*) FROM hits GROUP BY 1, 2",
    "SELECT (ts AT TIME ZONE '-03:00')::date, count(*), max(ts::date) FROM hits GROUP BY 1",
    "SELECT date_trunc('month', ts + INTERVAL '23 hours', '+01:00'), count(*) FROM hits GROUP BY 1",
    "SELECT time_bucket(INTERVAL '2 months', ts + INTERVAL '1 day', TIMESTAMP '2000-02-01'), count(*) FROM hits GROUP BY 1",
    totals(table("HOP", 20, 60, 5)),
    totals(table("CUMULATE", 30, 90, 40)),
    totals(sessions("PARTITION BY path", 5)),
    `SELECT date_trunc('minute', event_timestamp()), count(*) FROM hits TIMESTAMP BY ts - INTERVAL (id) SECOND WHERE id > 3 GROUP BY 1`,
    "SELECT id, event_timestamp() FROM hits TIMESTAMP BY CAST(id * 1000 AS TIMESTAMP)",
  ],
  "joins and lists": [
    "SELECT h.id, l.id AS other FROM hits h LEFT JOIN logins l ON l.ts BETWEEN h.ts AND h.ts + INTERVAL '5 seconds'",
    "SELECT h.id, l.id AS other, tag FROM hits h LEFT JOIN logins l ON h.id = l.score LEFT JOIN tags ON weight = l.score",
    `SELECT a.id, b.ts FROM logins a JOIN logins b ON b.ts BETWEEN a.ts AND a.ts + INTERVAL '150 seconds'
     JOIN tags ON a.score % 4 = weight AND (weight IS NOT NULL AND b.score < 3 OR a.who > 'x') WHERE coalesce(a.who, 'x') <= 'ash' OR b.id >= 1`,
    "SELECT * FROM users NATURAL JOIN logins",
    "SELECT id, part, n FROM hits, unnest([who, path]) WITH ORDINALITY AS u(part, n)",
    "SELECT id, x, n FROM hits LEFT JOIN unnest(CASE WHEN id % 3 = 0 THEN [code, id] END) WITH ORDINALITY AS u(x, n) ON true WHERE x IS NULL OR x > 100",
    `SELECT ${minute}, who FROM hits EXCEPT ALL SELECT ${minute}, who FROM logins`,
  ],
  "window functions": [
    "SELECT id, rank() OVER (PARTITION BY ts ORDER BY ts) FROM hits",
    "SELECT ts, row_number() OVER (PARTITION BY ts RANGE INTERVAL 1 SECOND PRECEDING) FROM hits",
    `SELECT id FROM ${table("TUMBLE", 35)} QUALIFY row_number() OVER (PARTITION BY window_time, who ORDER BY id DESC) <= 2`,
    `SELECT id, rank() OVER (${WHO}), sum(bytes) OVER (${WHO}), count(*) FILTER (WHERE code = 200) OVER (${WHO}) FROM hits`,
    `SELECT id, lag(code, 3, id) OVER w, lag(path) OVER w, avg(bytes) OVER w, max(load) OVER w, first_value(code IGNORE NULLS) OVER w
     FROM hits WINDOW w AS (${WHO}, id DESC ROWS 2 PRECEDING)`,
    `SELECT ${minute} AS m, path, count(*), sum(count(*)) OVER (PARTITION BY m) FROM hits GROUP BY 1, 2`,
    `SELECT ${minute} AS m, path, count(*) AS n FROM hits GROUP BY 1, 2 QUALIFY row_number() OVER (PARTITION BY m ORDER BY n DESC, path) = 2`,
  ],
  "whole files": [
    "SELECT path, count(*) FROM hits GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3",
    "SELECT count(*), count(DISTINCT who), sum(bytes), avg(load), min(ts), max(who) FROM hits",
    "SELECT who, median(bytes), quantile_disc(load, 0.3), bool_or(code > 400), max(load), max(ts::date) FROM hits GROUP BY who",
    "SELECT count(*), sum(id), max(who), count(DISTINCT who) FROM nothing",
    "SELECT 1 FROM nothing HAVING count(*) = 0",
    "SELECT code / 100, load, count(*) FILTER (WHERE bytes > 300) FROM hits GROUP BY ALL HAVING count(*) > 2",
    "SELECT id, bytes FROM hits ORDER BY bytes DESC NULLS LAST, id LIMIT 7 OFFSET 3",
    "SELECT * FROM (SELECT id, who FROM hits ORDER BY who DESC, load NULLS FIRST, id LIMIT 30) WHERE id > 40",
    "SELECT who FROM hits INTERSECT ALL SELECT who FROM logins UNION ALL SELECT DISTINCT team FROM users",
    "SELECT id, n FROM hits LEFT JOIN (SELECT who, count(*) AS n FROM logins GROUP BY who) c USING (who)",
    "SELECT team, tag, count(*) FROM users CROSS JOIN tags GROUP BY ALL",
  ],
  expressions: [
    `SELECT id, ts::date, ts::date - id, ts::date - DATE '1960-02-29', TRY_CAST(who AS DATE), (ts::date + 1)::text::date, ts::date < ts,
       ts + INTERVAL '1 month 2 hours', ts AT TIME ZONE 'Europe/Paris', ts - TIMESTAMP '2024-03-31' > INTERVAL '1 minute',
       extract(epoch FROM ts - TIMESTAMP '2024-03-31'), time_bucket(INTERVAL '7 seconds', ts - INTERVAL '60 years'),
       time_bucket(INTERVAL '5 months', ts - INTERVAL (id) MONTH), time_bucket(INTERVAL '2 days', ts, '-03:00'),
       date_bin(INTERVAL '50 days', ts, TIMESTAMP '2030-01-01'), TRY_CAST(path AS INT), who ~ '^[ab]', who IS DISTINCT FROM 'ash' FROM hits`,
  ],
};
