-- What a client fetched in the ten seconds before a request of its own failed.
CREATE STREAM hits (ts TIMESTAMP, client STRING, path STRING, code INT, bytes BIGINT)
  FROM LOCAL FILE 'examples/hits.csv'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');

SELECT failed.client, failed.path, earlier.path
  FROM hits failed
  JOIN hits earlier ON failed.client = earlier.client OVER RANGE INTERVAL 10 SECONDS PRECEDING
  WHERE failed.code >= 500 AND earlier.code < 500;
