WITH people AS (SELECT id, name, window_start() AS since FROM person GROUP BY id, name OVER TUMBLE INTERVAL 10 SECONDS),
  sellers AS (SELECT seller FROM auction GROUP BY seller OVER TUMBLE INTERVAL 10 SECONDS)
SELECT id, name, since FROM people JOIN sellers ON id = seller OVER RANGE INTERVAL 1 MILLISECOND PRECEDING;
