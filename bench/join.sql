CREATE STREAM hits(ts TIMESTAMP, uid INT, site STRING, path STRING, code INT, bytes BIGINT, agent STRING)
  FROM LOCAL FILE 'hits.txt'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
\set flumebase.slack.time=0;
SELECT failed.uid, failed.path, earlier.path FROM hits failed
  JOIN hits earlier ON failed.uid = earlier.uid OVER RANGE INTERVAL 10 SECONDS PRECEDING
  WHERE failed.code = 500;
