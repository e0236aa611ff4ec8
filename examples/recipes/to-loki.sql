-- The failed requests, as lines in Loki.
CREATE STREAM hits (time TIMESTAMP, client STRING, path STRING, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

CREATE STREAM failures AS SELECT status, client, path FROM hits WHERE status >= 500
  INTO SINK 'http("http://127.0.0.1:3100/loki/api/v1/push", body="loki", labels="status")';
