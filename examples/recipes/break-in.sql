-- Five or more failed logins from one address and then a success, within ten minutes.
CREATE STREAM log (time TIMESTAMP, host STRING, program STRING, message STRING)
  FROM LOCAL FILE 'examples/recipes/auth.log' EVENT FORMAT 'syslog';

WITH logins AS (
  SELECT time, host, message LIKE 'Accepted %' AS accepted,
      regexp_extract(message, ' for (?:invalid user )?(.*) from ', 1) AS name,
      regexp_extract(message, '.* from (\S+) port ', 1) AS address
    FROM log WHERE program LIKE 'sshd%' AND message ~ '^(Failed|Accepted) \S+ for ')
SELECT * FROM logins MATCH_RECOGNIZE (
  PARTITION BY host, address ORDER BY time
  MEASURES success.name AS name, count(failure.*) AS failures, FIRST(failure.time) AS since, success.time AS time
  PATTERN (failure{5,} success) WITHIN INTERVAL '10' MINUTE
  DEFINE failure AS NOT accepted, success AS accepted);
