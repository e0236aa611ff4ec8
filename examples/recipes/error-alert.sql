-- Posts to a webhook when a fifth of a minute's requests fail, and then stays quiet until ten minutes have been calm.
CREATE STREAM hits (time TIMESTAMP, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

WITH bad_minutes AS (
  SELECT count(*) FILTER (WHERE status >= 500) AS failed, count(*) AS total
    FROM hits OVER TUMBLE INTERVAL 1 MINUTE
    HAVING total >= 5 AND failed >= 0.2 * total),
numbered AS (
  SELECT failed, total, row_number() OVER (RANGE INTERVAL 10 MINUTES PRECEDING) AS n FROM bad_minutes)
SELECT failed || ' of ' || total || ' requests failed in the last minute' AS text
  FROM numbered WHERE n = 1
  INTO SINK 'http("http://127.0.0.1:9000/alerts", batch=1)';
