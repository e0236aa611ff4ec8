CREATE STREAM sent (k STRING, n INT) FROM SOURCE 'collectorSource(0)';
CREATE STREAM piped (k STRING, n INT) FROM LOCAL FILE '-';
CREATE STREAM logged (k STRING, n INT) FROM SOURCE 'tail("app.log")';
CREATE STREAM filed (k STRING, n INT) FROM SOURCE 'tailDir("logs")';

CREATE STREAM alerts AS SELECT k, n FROM logged;
CREATE STREAM everything AS
  SELECT k, n, bin2str(#zone) AS zone FROM sent UNION ALL SELECT k, n, host() FROM piped UNION ALL SELECT k, n, host() FROM filed
  INTO SINK 'text("out", "csv")';
