CREATE STREAM a (ts TIMESTAMP, k STRING, n INT, big BIGINT, f FLOAT, p PRECISE(2), code STRING) FROM LOCAL FILE 'in-*'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
\set flumebase.slack.time=0

CREATE STREAM totals AS
  SELECT k, avg(n), sum(n), avg(big), avg(p) FROM a GROUP BY k OVER TUMBLE INTERVAL 1 DAY;
CREATE STREAM mixed AS
  SELECT k, sum(n % 8 + f), max(n % 8 + f), count(DISTINCT n % 8 + f), max_by(n % 8 + f, ts), min('at ' || ts)
    FROM a GROUP BY k OVER SESSION INTERVAL 1 HOUR;
CREATE STREAM keyed AS
  SELECT 'day ' || date_trunc('day', ts), n % 2 + f, count(*) FROM a GROUP BY 1, 2 OVER TUMBLE INTERVAL 1 DAY;
CREATE STREAM pairs AS
  SELECT x.ts, y.ts FROM a x JOIN a y ON x.code = y.n % 8 AND x.k = y.k OVER RANGE INTERVAL 20 SECONDS PRECEDING
    WHERE y.code > 3;
CREATE STREAM changes AS
  SELECT lag(n % 8 + f) OVER (PARTITION BY k, n % 2 + f RANGE INTERVAL 1 HOUR PRECEDING) FROM a;
CREATE STREAM best AS
  SELECT k, sum(n % 8) AS total FROM a GROUP BY k OVER TUMBLE INTERVAL 10 SECONDS ORDER BY total DESC LIMIT 1;
