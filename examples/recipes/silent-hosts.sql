-- Fires for a host that has logged nothing for five minutes, and resolves when it logs again.
CREATE STREAM log (time TIMESTAMP, host STRING)
  FROM LOCAL FILE 'examples/recipes/syslog.log' EVENT FORMAT 'syslog';

CREATE ALERT silent AS
  SELECT host, max(time) AS last_seen FROM log
    GROUP BY host HAVING max(time) < now() - INTERVAL '5 minutes';
