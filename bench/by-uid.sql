CREATE STREAM hits(ts TIMESTAMP, uid INT, site STRING, path STRING, code INT, bytes BIGINT, agent STRING)
  FROM LOCAL FILE 'hits.txt'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
\set flumebase.slack.time=0;
SELECT uid, count(*) AS hits, sum(bytes) AS total, max(bytes) AS largest FROM hits
  GROUP BY uid OVER RANGE INTERVAL 10 SECONDS PRECEDING;
