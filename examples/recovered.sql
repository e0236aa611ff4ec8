-- The clients whose requests failed, and then worked again.
CREATE STREAM hits (time TIMESTAMP, client STRING, path STRING, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

SELECT * FROM hits MATCH_RECOGNIZE (
  PARTITION BY client ORDER BY time
  MEASURES count(bad.*) AS failures, FIRST(bad.path) AS path, good.time - FIRST(bad.time) AS outage
  PATTERN (bad+ good) WITHIN INTERVAL '5' MINUTE
  DEFINE bad AS status >= 500, good AS status < 400);
