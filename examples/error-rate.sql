-- Each client's requests over the last five seconds, whenever one of them has failed.
CREATE STREAM hits (ts TIMESTAMP, client STRING, path STRING, code INT, bytes BIGINT)
  FROM LOCAL FILE 'examples/hits.csv'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');

SELECT client, count(*) AS requests, sum(bytes) AS bytes FROM hits
  GROUP BY client OVER RANGE INTERVAL 5 SECONDS PRECEDING
  HAVING max(code) >= 500;
