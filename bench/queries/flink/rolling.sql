CREATE VIEW steps AS
  SELECT min(ts) / 100 * 100 AS bucket, site, count(*) AS hits, sum(`bytes`) AS total, max(`bytes`) AS largest, window_time
    FROM TUMBLE(TABLE hits, DESCRIPTOR(moment), INTERVAL '0.1' SECOND)
    GROUP BY site, window_start, window_end, window_time;
SELECT bucket, site, sum(hits) OVER recent AS hits, sum(total) OVER recent AS total, max(largest) OVER recent AS largest
  FROM steps
  WINDOW recent AS (PARTITION BY site ORDER BY window_time RANGE BETWEEN INTERVAL '9.9' SECOND PRECEDING AND CURRENT ROW);
