CREATE TABLE lines (line STRING) WITH ('connector' = 'filesystem', 'path' = 'access.log', 'format' = 'raw');
CREATE FUNCTION access_fields AS 'AccessFields';
CREATE VIEW access AS SELECT client, stamp, `method`, path, status, `bytes`
  FROM lines, LATERAL TABLE(access_fields(line));
