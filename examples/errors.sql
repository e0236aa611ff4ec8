-- The requests that the server failed.
CREATE STREAM hits (ts TIMESTAMP, client STRING, path STRING, code INT, bytes BIGINT)
  FROM LOCAL FILE 'examples/hits.csv'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');

SELECT client, path, code FROM hits WHERE code >= 500;
