CREATE STREAM hits (ts TIMESTAMP, k STRING, n INT NOT NULL, big BIGINT, d DOUBLE, tags LIST<STRING>)
  FROM LOCAL FILE 'hits-*' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts', 'timestamp.zone' = 'Europe/Berlin');
CREATE TABLE names (n INT, name STRING) FROM LOCAL FILE 'names';
\set flumebase.slack.time=2000
\set flumebase.aggregation.buckets=10

CREATE STREAM rolling AS
  SELECT k, count(*), sum(n), sum(big), avg(d), stddev(d), min(k), max(big), first_value(d), last_value(k),
      sum(CAST(d AS PRECISE(3))), count(DISTINCT n), approx_count_distinct(big), approx_percentile(d, 0.9),
      count(*) FILTER (WHERE n IN (1, 2) OR k LIKE '%1' AND NOT (d IS NULL))
    FROM hits GROUP BY k OVER RANGE INTERVAL 50 SECONDS PRECEDING;
CREATE STREAM hopping AS
  SELECT k, n % 2 AS parity, window_end(), count(*) AS c FROM hits GROUP BY k, n % 2
    OVER HOP INTERVAL 1 MINUTE EVERY INTERVAL 20 SECONDS ORDER BY c DESC LIMIT 2;
CREATE STREAM sessions AS SELECT k, window_start(), max(n) FROM hits GROUP BY k OVER SESSION INTERVAL 8 SECONDS;
CREATE STREAM pairs AS
  SELECT a.k, b.tags, host() FROM hits a FULL JOIN hits b ON a.k = b.k AND a.n = b.n AND a.d < b.d
    OVER RANGE BETWEEN INTERVAL 20 SECONDS PRECEDING AND INTERVAL 5 SECONDS FOLLOWING;
CREATE STREAM changes AS
  SELECT lag(big, 2, n) OVER (PARTITION BY k RANGE INTERVAL 30 SECONDS PRECEDING),
      row_number() OVER (PARTITION BY k, n RANGE INTERVAL 1 MINUTE PRECEDING)
    FROM hits;
CREATE STREAM tagged AS
  SELECT CASE WHEN name IS NULL THEN '?' ELSE name || tag END
    FROM (SELECT n, tags FROM hits UNION ALL SELECT -n, tags FROM hits WHERE d > 1.5) u
    LEFT JOIN names ON u.n = names.n CROSS JOIN UNNEST(tags) AS tag LIMIT 500;
