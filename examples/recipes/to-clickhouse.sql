-- The requests of each minute and status, as rows of a ClickHouse table.
CREATE STREAM hits (time TIMESTAMP, client STRING, path STRING, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

SELECT window_start() AS minute, status, count(*) AS hits
  FROM hits GROUP BY status OVER TUMBLE INTERVAL 1 MINUTE
  INTO SINK 'http("http://127.0.0.1:8123/?query=INSERT INTO hits_by_minute", body="clickhouse")';
