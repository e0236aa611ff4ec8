WITH buckets AS (
  SELECT ts // 100 * 100 AS bucket, uid, count(*) AS hits, sum(bytes)::BIGINT AS total, max(bytes) AS largest
    FROM hits GROUP BY ALL)
SELECT bucket, uid, sum(hits) OVER recent, sum(total) OVER recent, max(largest) OVER recent FROM buckets
  WINDOW recent AS (PARTITION BY uid ORDER BY bucket RANGE 9900 PRECEDING);
