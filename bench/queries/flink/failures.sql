SELECT * FROM hits MATCH_RECOGNIZE (
  PARTITION BY site ORDER BY moment
  MEASURES FIRST(bad.path) AS path, count(bad.code) AS failures, good.uid AS uid
  AFTER MATCH SKIP PAST LAST ROW
  PATTERN (bad{3,} good) WITHIN INTERVAL '10' SECOND
  DEFINE bad AS bad.code >= 400, good AS good.code < 400);
