WITH buckets AS (
  SELECT ts // 100 * 100 AS bucket, site, count(*) AS hits, sum(bytes)::BIGINT AS total, max(bytes) AS largest
    FROM hits GROUP BY ALL)
SELECT bucket, site, sum(hits) OVER recent, sum(total) OVER recent, max(largest) OVER recent FROM buckets
  WINDOW recent AS (PARTITION BY site ORDER BY bucket RANGE 9900 PRECEDING);
