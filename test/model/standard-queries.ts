// Everyday queries over the tables of standard-tables.ts, by subject. A pair is ours and DuckDB's spelling of it.

const bucket = (seconds, origin = 0) =>
  `time_bucket(INTERVAL '${seconds} seconds', ts, TIMESTAMP '1970-01-01' + INTERVAL (${origin}) SECOND)`;
const later = (time, seconds) => `${time} + INTERVAL (${seconds}) SECOND`;

/** What Flink's windowing table functions give of `hits`, from their definitions. */
const TUMBLED = (size, origin) =>
  `(SELECT *, ${bucket(size, origin)} AS window_start, ${later("window_start", size)} AS window_end FROM hits)`;
const HOPPED = (slide, size) =>
  `(SELECT hits.*, ${later(bucket(slide), `-i * ${slide}`)} AS window_start, ${later("window_start", size)} AS window_end FROM hits, range(40) r(i) WHERE window_end > ts)`;
const CUMULATED = (step, size) =>
  `(SELECT hits.*, ${bucket(size)} AS window_start, ${later("window_start", `i * ${step}`)} AS window_end FROM hits, range(1, ${size / step + 1}) r(i) WHERE window_end > ts)`;
const SESSIONS = (gap) => `(
  SELECT *, min(ts) OVER s AS window_start, ${later("max(ts) OVER s", gap)} AS window_end FROM (
    SELECT *, (SELECT count(DISTINCT a.ts) FROM hits a WHERE a.path = h.path AND a.ts <= h.ts AND NOT EXISTS (
      FROM hits b WHERE b.path = a.path AND b.ts < a.ts AND ${later("b.ts", gap)} >= a.ts)) AS n FROM hits h)
  WINDOW s AS (PARTITION BY path, n))`;
const over = (query, ours, theirs) => [query.replaceAll("@", ours), query.replaceAll("@", theirs)];
const seconds = (...lengths) => lengths.map((length) => `INTERVAL '${length}' SECOND`).join(", ");
const table = (name, ...lengths) => `TABLE(${name}(TABLE hits, DESCRIPTOR(ts), ${seconds(...lengths)}))`;
const SESSION = `TABLE(SESSION(TABLE hits PARTITION BY path, DESCRIPTOR(ts), ${seconds(30)}))`;
const BY_WINDOW =
  "SELECT window_start, window_end, path, count(*), sum(bytes), count(DISTINCT who) FROM @ GROUP BY window_start, window_end, path";

/** These need no end of the input, and so give the same rows of a live source. */
export const STREAMING = {
  "windows from keys": [
    "SELECT date_trunc('minute', ts), count(*) FROM hits GROUP BY 1",
    "SELECT date_trunc('minute', ts) AS minute, path, sum(bytes) FROM hits WHERE code = 200 GROUP BY minute, path HAVING count(*) > 1",
    "SELECT time_bucket(INTERVAL '5 minutes', ts) AS t, max(load), count(DISTINCT who) FROM hits GROUP BY ALL",
    "SELECT time_bucket(INTERVAL '7 minutes', ts, INTERVAL '90 seconds') AS t, count(*) FROM hits GROUP BY t",
    "SELECT ts::date AS day, date_trunc('hour', ts), count(*) FROM hits GROUP BY 1, 2",
    "SELECT date_trunc('month', ts), date_trunc('week', ts), count(*) FROM hits GROUP BY 1, 2",
    "WITH m AS (SELECT date_trunc('minute', ts) AS minute, path FROM hits) SELECT minute, path, count(*) FROM m GROUP BY 1, 2",
    "SELECT time_bucket(INTERVAL '5 minutes', minute), max(n) FROM (SELECT date_trunc('minute', ts) AS minute, count(*) AS n FROM hits GROUP BY 1) GROUP BY 1",
    "SELECT minute, count(*), max(n) FROM (SELECT date_trunc('minute', ts) AS minute, who, count(*) AS n FROM hits GROUP BY 1, 2) GROUP BY minute",
    "SELECT DISTINCT date_trunc('minute', ts), path FROM hits",
    "SELECT date_trunc('minute', ts + INTERVAL '20 seconds'), count(*) FROM hits GROUP BY 1",
    "SELECT date_trunc('minute', ts), count(*) FROM (SELECT ts FROM hits UNION ALL SELECT ts FROM logins) GROUP BY 1",
    "SELECT date_trunc('minute', ts), who FROM hits INTERSECT SELECT date_trunc('minute', ts), who FROM logins",
    "SELECT date_trunc('minute', ts), team, count(*) FROM hits JOIN users USING (who) GROUP BY 1, 2",
    "SELECT date_trunc('minute', ts), tag, count(*) FROM hits LEFT JOIN tags ON hits.path = tags.path GROUP BY 1, 2",
    over(
      "SELECT date_trunc('minute', t), count(*) FROM (SELECT ts + INTERVAL (id % 3) SECOND AS t FROM hits) @ GROUP BY 1",
      "TIMESTAMP BY t",
      "",
    ),
  ],
  "Flink's table functions": [
    over(BY_WINDOW, table("TUMBLE", 60), TUMBLED(60, 0)),
    over(BY_WINDOW, table("TUMBLE", 60, 25), TUMBLED(60, 25)),
    over(BY_WINDOW, table("TUMBLE", 60, -10), TUMBLED(60, -10)),
    over(BY_WINDOW, table("HOP", 20, 60), HOPPED(20, 60)),
    over(BY_WINDOW, table("HOP", 40, 100), HOPPED(40, 100)),
    over(BY_WINDOW, table("CUMULATE", 30, 120), CUMULATED(30, 120)),
    over(BY_WINDOW, SESSION, SESSIONS(30)),
    over("SELECT id, window_start, window_end FROM @", table("TUMBLE", 45), TUMBLED(45, 0)),
    over("SELECT id, window_start, window_end FROM @", table("HOP", 40, 100), HOPPED(40, 100)),
    over("SELECT id, window_start, window_end FROM @", table("HOP", 60, 20), HOPPED(60, 20)),
    over("SELECT id, window_start, window_end FROM @", table("CUMULATE", 30, 120), CUMULATED(30, 120)),
    over("SELECT window_start, count(*) FROM @ GROUP BY window_start", table("CUMULATE", 30, 120), CUMULATED(30, 120)),
    over(
      "SELECT window_end, count(*) FROM @ WHERE ts > window_start + INTERVAL '10 seconds' GROUP BY 1",
      table("HOP", 20, 60),
      HOPPED(20, 60),
    ),
    over(
      `SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY window_start, window_end ORDER BY n DESC, path) AS place FROM (
         SELECT window_start, window_end, path, count(*) AS n FROM @ GROUP BY window_start, window_end, path)) WHERE place <= 2`,
      table("HOP", 30, 90),
      HOPPED(30, 90),
    ),
    over(
      "SELECT id FROM @ QUALIFY row_number() OVER (PARTITION BY window_start, window_end ORDER BY bytes DESC, id) = 1",
      table("TUMBLE", 60),
      TUMBLED(60, 0),
    ),
    over(
      "SELECT a.id, b.id AS other FROM @ a JOIN @ b ON a.who = b.who AND a.window_start = b.window_start AND a.window_end = b.window_end",
      table("TUMBLE", 60),
      TUMBLED(60, 0),
    ),
    over(BY_WINDOW, `TUMBLE(DATA => TABLE hits, TIMECOL => DESCRIPTOR(ts), SIZE => ${seconds(60)})`, TUMBLED(60, 0)),
  ],
  "joins in time": [
    "SELECT h.id, l.id AS other FROM hits h JOIN logins l ON h.who = l.who AND l.ts BETWEEN h.ts - INTERVAL '1 minute' AND h.ts",
    "SELECT h.id, l.id AS other FROM hits h, logins l WHERE h.who = l.who AND h.ts BETWEEN l.ts - INTERVAL '10' SECOND AND l.ts + INTERVAL '40' SECOND",
    "SELECT h.id, l.id AS other FROM hits h JOIN logins l USING (who) WHERE l.ts > h.ts + INTERVAL '10 seconds' AND l.ts < h.ts + INTERVAL '90 seconds'",
    "SELECT h.id, l.id AS other FROM hits h LEFT JOIN logins l ON h.who = l.who AND l.ts >= h.ts AND l.ts - h.ts <= INTERVAL '45 seconds'",
    "SELECT h.id, l.id AS other FROM hits h FULL JOIN logins l ON h.who = l.who AND l.ts BETWEEN h.ts - INTERVAL '30 seconds' AND h.ts - INTERVAL '5 seconds'",
    "SELECT h.id, l.id AS other FROM hits h JOIN logins l ON h.ts = l.ts",
    "SELECT date_trunc('minute', h.ts), count(*) FROM hits h JOIN logins l ON h.who = l.who AND l.ts BETWEEN h.ts AND h.ts + INTERVAL '2 minutes' GROUP BY 1",
    "SELECT id, n FROM hits JOIN (SELECT date_trunc('minute', ts) AS minute, count(*) AS n FROM hits GROUP BY 1) ON date_trunc('minute', ts) = minute",
    "SELECT h.id, l.ts FROM hits h ASOF JOIN logins l ON h.who = l.who AND h.ts >= l.ts",
    "SELECT h.id, l.ts, l.who FROM hits h ASOF LEFT JOIN logins l ON l.ts < h.ts AND h.who = l.who",
    "SELECT who, hits.id, ts FROM hits ASOF JOIN logins USING (who, ts)",
  ],
  "window functions in time": [
    "SELECT id, row_number() OVER (PARTITION BY who ORDER BY ts, id), lag(bytes) OVER (PARTITION BY who ORDER BY ts, id) FROM hits",
    "SELECT id, lead(id) OVER w, lead(path, 2, 'none') OVER w, lag(code, 3, id) OVER w FROM hits WINDOW w AS (PARTITION BY who ORDER BY ts, id)",
    "SELECT id, rank() OVER (ORDER BY ts), dense_rank() OVER (ORDER BY ts), sum(bytes) OVER (ORDER BY ts) FROM hits",
    "SELECT id, avg(load) OVER (PARTITION BY path ORDER BY ts, id ROWS BETWEEN 3 PRECEDING AND CURRENT ROW) FROM hits",
    "SELECT id, count(*) OVER w, max(who) OVER w, count(DISTINCT code) OVER w FROM hits WINDOW w AS (PARTITION BY path ORDER BY ts RANGE BETWEEN INTERVAL '1 minute' PRECEDING AND CURRENT ROW)",
    "SELECT id, sum(bytes) OVER (PARTITION BY who ORDER BY ts RANGE BETWEEN INTERVAL '30' SECOND PRECEDING AND INTERVAL '45' SECOND FOLLOWING) FROM hits",
    "SELECT id, min(bytes) OVER (ORDER BY ts RANGE BETWEEN INTERVAL '60' SECOND PRECEDING AND INTERVAL '10' SECOND PRECEDING) FROM hits",
    "SELECT id, first_value(code) OVER w, last_value(code) OVER w, nth_value(code, 2) OVER w FROM hits WINDOW w AS (PARTITION BY path ORDER BY ts, id ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING)",
    "SELECT id, last_value(code IGNORE NULLS) OVER w, lag(bytes IGNORE NULLS) OVER w FROM hits WINDOW w AS (ORDER BY ts, id)",
    "SELECT id FROM hits QUALIFY row_number() OVER (PARTITION BY who, path ORDER BY ts, id) = 1",
    "SELECT DISTINCT ON (who) who, id FROM hits ORDER BY ts, id",
    "SELECT date_trunc('minute', ts) AS m, count(*) - lag(count(*)) OVER (ORDER BY date_trunc('minute', ts)), sum(count(*)) OVER (ORDER BY m) FROM hits GROUP BY 1",
    "SELECT date_trunc('minute', ts) AS m, path, count(*) AS n FROM hits GROUP BY 1, 2 QUALIFY rank() OVER (PARTITION BY m ORDER BY n DESC) <= 2",
    "SELECT id, bytes * 1.0 / sum(bytes + 1) OVER (PARTITION BY date_trunc('minute', ts)) FROM hits",
    "SELECT id FROM hits ORDER BY ts, id DESC",
  ],
  "subqueries of tables and files": [
    "SELECT id FROM hits WHERE who IN (SELECT who FROM users WHERE team = 'red')",
    "SELECT id FROM hits WHERE who NOT IN (SELECT who FROM users)",
    "SELECT id, who NOT IN (SELECT who FROM users WHERE who IS NOT NULL), path IN (SELECT path FROM tags) FROM hits",
    "SELECT id FROM hits h WHERE NOT EXISTS (SELECT 1 FROM users u WHERE u.who = h.who AND u.age > h.id)",
    "SELECT id, (SELECT team FROM users u WHERE u.who = h.who), (SELECT count(*) FROM tags t WHERE t.path = h.path) FROM hits h",
    "SELECT id FROM hits WHERE id > (SELECT avg(age) FROM users)",
    "SELECT id, team FROM users JOIN hits USING (who)",
    "SELECT id, label FROM hits JOIN (VALUES (200, 'ok'), (404, 'gone')) AS v(code, label) USING (code)",
    "SELECT id, tag FROM tags t RIGHT JOIN hits h ON t.path = h.path AND weight > 0",
  ],
};

export const WHOLE = {
  aggregates: [
    "SELECT path, count(*) FROM hits GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3",
    "SELECT count(*), count(who), count(DISTINCT who), sum(bytes), avg(load), min(ts), max(who), median(bytes) FROM hits",
    "SELECT count(*), sum(id), max(who), count(DISTINCT who) FROM nothing",
    "SELECT who, count(*) FROM nothing GROUP BY who",
    "SELECT 'all', count(*) FROM nothing GROUP BY 1",
    "SELECT code / 100 AS class, who, count(*) FILTER (WHERE bytes > 300) FROM hits GROUP BY ALL HAVING count(*) > 2",
    "SELECT team, count(*), avg(age) FROM users GROUP BY team",
    "SELECT count(*) FROM hits HAVING count(*) > 1000",
    "SELECT max(n) FROM (SELECT who, count(*) AS n FROM hits GROUP BY who)",
    "SELECT ts, count(*) FROM hits GROUP BY ts",
    "SELECT date_trunc('minute', ts), count(*) FROM hits GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 4",
    "SELECT extract(minute FROM ts) AS m, count(*) FROM hits GROUP BY m ORDER BY m",
    "SELECT * FROM tags GROUP BY 1, 2, 3",
    "SELECT who FROM hits GROUP BY (who, path) ORDER BY sum(id), who, path",
    over(
      "SELECT window_start, count(*) AS n FROM @ GROUP BY window_start, window_end ORDER BY n DESC, 1 LIMIT 3",
      table("HOP", 20, 60),
      HOPPED(20, 60),
    ),
    over("SELECT id, window_start, window_end FROM @", SESSION, SESSIONS(30)),
    over("SELECT window_start, path, who, count(*) FROM @ WHERE code = 200 GROUP BY 1, 2, 3", SESSION, SESSIONS(30)),
  ],
  "order and distinct rows": [
    "SELECT id, bytes FROM hits ORDER BY bytes DESC NULLS LAST, id LIMIT 7 OFFSET 3",
    "SELECT id FROM hits ORDER BY who, load DESC, -id",
    "SELECT id FROM hits ORDER BY ts DESC, id FETCH FIRST 5 ROWS ONLY",
    "SELECT id FROM hits ORDER BY id OFFSET 110",
    "SELECT id FROM hits ORDER BY id LIMIT 0",
    "SELECT id FROM hits LIMIT 5 OFFSET 8",
    "SELECT DISTINCT who, code FROM hits ORDER BY ALL",
    "SELECT DISTINCT upper(who) FROM hits ORDER BY upper(who) DESC LIMIT 3",
    "SELECT DISTINCT ON (who) who, id FROM hits ORDER BY who, bytes DESC, id",
    "SELECT count(*) FROM (SELECT DISTINCT * FROM tags)",
    "SELECT sum(id) FROM (SELECT id FROM hits ORDER BY load, id LIMIT 9)",
    "SELECT * EXCLUDE (ts, load) REPLACE (id * 2 AS id) FROM hits WHERE id < 4",
    "FROM users",
    "FROM users SELECT age + 1",
  ],
  "set operations": [
    "SELECT who FROM hits UNION SELECT who FROM users ORDER BY 1",
    "SELECT who FROM hits INTERSECT SELECT who FROM users",
    "SELECT who FROM hits EXCEPT SELECT who FROM users EXCEPT SELECT 'elm'",
    "SELECT who FROM hits EXCEPT ALL SELECT who FROM logins",
    "SELECT who FROM hits INTERSECT ALL SELECT who FROM logins INTERSECT ALL SELECT who FROM hits WHERE code = 200",
    "SELECT 1 UNION SELECT 2 INTERSECT SELECT 3 UNION ALL SELECT 1",
    "(SELECT id FROM hits ORDER BY id DESC LIMIT 2) UNION ALL (SELECT id FROM logins ORDER BY id LIMIT 2) ORDER BY id",
    "SELECT path, count(*) FROM hits GROUP BY 1 UNION ALL SELECT 'total', count(*) FROM hits",
  ],
  "values and series": [
    "SELECT 1 + 2, 'a' || 'b'",
    "SELECT 1 WHERE false",
    "VALUES (1, 'a'), (2.5, NULL), (1 + 1, upper('c'))",
    "WITH t(a, b) AS (VALUES (1, 2), (3, 4)) SELECT a + b FROM t",
    "SELECT sum(n), count(*) FROM generate_series(1, 1000, 7) AS g(n)",
    "SELECT * FROM range(5, 0, -2)",
    "SELECT t, count(id) FROM generate_series(TIMESTAMP '2024-03-30 23:45', TIMESTAMP '2024-03-31 00:15', INTERVAL '1 minute') g(t) LEFT JOIN hits ON date_trunc('minute', ts) = t GROUP BY t ORDER BY t",
    "SELECT x, n FROM unnest(['a', 'b']) WITH ORDINALITY AS u(x, n)",
    "SELECT unnest(string_split(path, '/')) AS part, id FROM hits WHERE id < 5",
    "SELECT unnest([{'a': id, 'b': path}]).a + 1 AS a, upper(unnest([{'a': id, 'b': path}]).b) AS b FROM hits WHERE id < 5",
    "SELECT who, n FROM users, generate_series(1, age / 20) AS g(n)",
    "SELECT who, n FROM users LEFT JOIN unnest(range(age / 30)) AS u(n) ON true",
  ],
  joins: [
    "SELECT h.id, l.id AS other FROM hits h JOIN logins l ON h.who = l.who AND h.code > l.score * 100",
    "SELECT h.id, l.id AS other FROM logins l LEFT JOIN hits h ON h.who = l.who AND h.id < l.id",
    "SELECT h.id, tag FROM hits h FULL JOIN tags t ON h.path = t.path AND weight > 1",
    "SELECT h.id, tag FROM tags t FULL JOIN hits h ON h.path = t.path",
    // PostgreSQL puts the columns of USING first, and DuckDB does not.
    over("SELECT @ FROM logins FULL JOIN users USING (who)", "*", "who, id, ts, score, team, age"),
    "SELECT who, u.who AS own, id FROM logins RIGHT JOIN users u USING (who)",
    "SELECT * FROM users NATURAL JOIN logins",
    "SELECT count(*), sum(weight * age) FROM tags CROSS JOIN users",
    "SELECT h.id, tag, team FROM tags t, users u, hits h WHERE h.path = t.path AND u.who = h.who AND age < 40",
    "SELECT a.id, b.id AS other FROM hits a, hits b WHERE a.bytes = b.bytes AND a.who = b.who AND a.id < b.id",
    "SELECT a.id, b.id AS other FROM logins a JOIN logins b ON a.score > b.score + 3",
    "SELECT id, n FROM hits JOIN (SELECT who, count(*) AS n FROM hits GROUP BY who) c USING (who)",
    "SELECT id, n FROM (SELECT who, count(*) AS n FROM hits GROUP BY who) c LEFT JOIN hits h ON h.who = c.who AND code = 500",
    "SELECT id, tag, team FROM tags t LEFT JOIN (hits h JOIN users u ON h.who = u.who) ON h.path = t.path",
    "SELECT a.id, f.id AS other FROM logins a JOIN logins b USING (id) JOIN tags c ON weight = a.score LEFT JOIN hits d USING (id) JOIN logins e USING (id) LEFT JOIN hits f ON f.id = e.score",
    "SELECT n.id, l.id AS other FROM nothing n FULL JOIN logins l ON n.who = l.who",
    "SELECT h.id, l.ts FROM hits h ASOF JOIN logins l ON h.who = l.who AND h.ts <= l.ts",
    "SELECT h.id, l.id AS other FROM hits h ASOF LEFT JOIN logins l ON h.bytes > l.id * 40",
  ],
  subqueries: [
    "SELECT id FROM hits WHERE bytes > (SELECT avg(bytes) FROM hits)",
    [
      "SELECT u.who, l.id FROM users u LEFT JOIN logins l ON l.who = u.who AND l.ts = (SELECT max(ts) FROM logins WHERE who = u.who)",
      "SELECT u.who, l.id FROM (SELECT who, (SELECT max(ts) FROM logins WHERE who = users.who) AS last FROM users) u LEFT JOIN logins l ON l.who = u.who AND l.ts = u.last",
    ],
    [
      "SELECT h.id, l.id AS other FROM hits h LEFT JOIN logins l ON l.who = h.who AND l.score IN (SELECT weight FROM tags) AND h.bytes > (SELECT avg(bytes) FROM hits)",
      "SELECT h.id, l.id AS other FROM (SELECT *, bytes > (SELECT avg(bytes) FROM hits) AS big FROM hits) h LEFT JOIN (FROM logins WHERE score IN (SELECT weight FROM tags)) l ON l.who = h.who AND big",
    ],
    [
      "SELECT u.who, l.id FROM users u FULL JOIN logins l ON l.who = u.who AND l.score > (SELECT avg(score) FROM logins)",
      "SELECT u.who, l.id FROM users u FULL JOIN (SELECT *, CASE WHEN score > (SELECT avg(score) FROM logins) THEN who END AS high FROM logins) l ON l.high = u.who",
    ],
    "SELECT id FROM hits h WHERE bytes = (SELECT max(bytes) FROM hits WHERE who = h.who)",
    "SELECT id, (SELECT count(*) FROM logins l WHERE l.ts < h.ts AND l.who = h.who) FROM hits h",
    "SELECT id, (SELECT l.id FROM logins l WHERE l.who = h.who ORDER BY score DESC, l.id LIMIT 1) FROM hits h",
    "SELECT id, (SELECT l.id + h.id FROM logins l WHERE l.ts <= h.ts ORDER BY l.ts DESC, l.id LIMIT 1) FROM hits h",
    "SELECT id FROM hits h WHERE EXISTS (SELECT 1 FROM hits g WHERE g.who = h.who AND g.id > h.id AND g.code = 500)",
    "SELECT id, score IN (SELECT weight FROM tags), score NOT IN (SELECT id FROM nothing) FROM logins",
    "SELECT id, score > ALL (SELECT weight FROM tags), score <= ANY (SELECT weight FROM tags WHERE weight IS NOT NULL) FROM logins",
    "SELECT id, code NOT IN (SELECT code FROM hits g WHERE g.who = h.who AND g.id < h.id) FROM hits h",
    "SELECT who, count(*) * 100 / (SELECT count(*) FROM hits) FROM hits GROUP BY who HAVING count(*) > (SELECT count(*) / 2 FROM logins)",
    "SELECT who, (SELECT sum(score) FROM logins l WHERE l.who = h.who) FROM hits h GROUP BY who",
    "SELECT sum(CASE WHEN who IN (SELECT who FROM logins WHERE score > 3) THEN 1 ELSE 0 END) FROM hits",
    "SELECT who FROM users u WHERE NOT EXISTS (SELECT 1 FROM tags t WHERE t.path = '/a' AND NOT EXISTS (SELECT 1 FROM hits h WHERE h.who = u.who AND h.path = t.path))",
    "SELECT id FROM hits WHERE (who, bytes) IN (SELECT who, max(bytes) FROM hits GROUP BY who)",
    "SELECT who, (SELECT max(n) FROM (SELECT count(*) AS n FROM hits h WHERE h.who = u.who UNION ALL SELECT 20)) FROM users u",
    "SELECT who, EXISTS (SELECT count(*) FROM logins l WHERE l.who = u.who HAVING count(*) < 5) FROM users u",
    "SELECT (SELECT count(*) FROM hits), (SELECT max(id) FROM nothing), (SELECT 1 WHERE false)",
    "SELECT id FROM logins l ORDER BY (SELECT count(*) FROM hits h WHERE h.who = l.who), id",
    "SELECT l.id, tag FROM logins l JOIN tags ON weight = score AND who IN (SELECT who FROM users)",
    "SELECT id FROM hits WHERE id IN ((SELECT id FROM logins) EXCEPT (SELECT age FROM users))",
    "SELECT id, (SELECT sum(length(p)) FROM unnest(string_split(path, '/')) u(p)) FROM hits",
  ],
  "window functions": [
    "SELECT id, count(*) OVER (), sum(bytes) OVER (PARTITION BY who) FROM hits",
    "SELECT id, rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w FROM hits WINDOW w AS (PARTITION BY path ORDER BY bytes DESC)",
    "SELECT id, ntile(7) OVER (ORDER BY id), ntile(50) OVER (PARTITION BY who ORDER BY id) FROM hits",
    "SELECT id, sum(id) OVER (ORDER BY bytes RANGE BETWEEN 100 PRECEDING AND 50 FOLLOWING), count(*) OVER (ORDER BY load DESC RANGE 0.5 PRECEDING) FROM hits",
    "SELECT id, max(bytes) OVER (w ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING), median(load) OVER (w ROWS 4 PRECEDING) FROM hits WINDOW w AS (PARTITION BY who ORDER BY id)",
    "SELECT path, count(*), count(*) * 1.0 / sum(count(*)) OVER (), rank() OVER (ORDER BY count(*) DESC) FROM hits GROUP BY path",
    "SELECT who, row_number() OVER (ORDER BY who) FROM hits GROUP BY who HAVING count(*) > 17",
    "SELECT who, id FROM hits QUALIFY row_number() OVER (PARTITION BY who ORDER BY bytes DESC, id) <= 2",
    "SELECT * FROM (SELECT id, dense_rank() OVER (PARTITION BY path ORDER BY code) AS r FROM hits) WHERE r < 3",
    "SELECT id, rank() OVER (ORDER BY load) AS r FROM hits QUALIFY r BETWEEN 2 AND 20",
    "SELECT id, string_agg(path, '+') OVER (PARTITION BY who ORDER BY id ROWS 2 PRECEDING) FROM hits",
    "SELECT DISTINCT who, first_value(path) OVER (PARTITION BY who ORDER BY id) FROM hits",
  ],
};
