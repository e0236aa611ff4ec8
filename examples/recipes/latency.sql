-- The median and the 99th percentile of each route's response times, by the minute.
CREATE STREAM api (time TIMESTAMP, kind STRING, "http.route" STRING, millis INT)
  FROM LOCAL FILE 'examples/recipes/api.jsonl'
  EVENT FORMAT 'json' PROPERTIES ('timestamp.col' = 'time');

SELECT window_start() AS minute, "http.route" AS route, count(*) AS calls,
    approx_percentile(millis, 0.5) AS p50, approx_percentile(millis, 0.99) AS p99
  FROM api WHERE kind = 'response'
  GROUP BY route OVER TUMBLE INTERVAL 1 MINUTE;
