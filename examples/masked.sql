CREATE STREAM hits (ts TIMESTAMP, client STRING, path STRING, code INT, bytes BIGINT) FROM LOCAL FILE 'examples/hits.csv';
CREATE FUNCTION mask(STRING NOT NULL) RETURNS STRING FROM './mask.ts';

SELECT mask(client) AS client, path FROM hits WHERE code >= 500;
