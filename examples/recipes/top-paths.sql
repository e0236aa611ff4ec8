-- The two busiest paths of each minute, and how many clients asked for each.
CREATE STREAM hits (time TIMESTAMP, client STRING, path STRING)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

SELECT window_start() AS minute, path, count(*) AS hits, count(DISTINCT client) AS clients
  FROM hits GROUP BY path OVER TUMBLE INTERVAL 1 MINUTE
  ORDER BY hits DESC LIMIT 2;
