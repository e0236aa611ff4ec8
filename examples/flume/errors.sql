-- The requests that failed, live from the Flume agent in agent.properties.
CREATE STREAM hits (ts TIMESTAMP, client STRING, path STRING, code INT, bytes BIGINT)
  FROM NODE 'web';

SELECT host() AS server, path, code FROM hits WHERE code >= 500;
