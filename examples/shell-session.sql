CREATE STREAM hits (ts TIMESTAMP, client STRING, path STRING, code INT, bytes BIGINT)
  FROM LOCAL FILE 'examples/hits.csv' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
CREATE STREAM failures AS SELECT path, code FROM hits WHERE code >= 500;
SELECT path FROM failures WHERE code = 503;
\save 2 flow.js
