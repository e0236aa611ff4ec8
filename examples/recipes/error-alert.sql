-- Posts to a webhook when a fifth of the last minute's requests have failed for ten seconds, and when that is over.
CREATE STREAM hits (time TIMESTAMP, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

CREATE ALERT failing AS
  SELECT count(*) FILTER (WHERE status >= 500) AS failed, count(*) AS total
    FROM hits WHERE time > now() - INTERVAL '1 minute'
    HAVING total >= 5 AND failed >= 0.2 * total
  FOR INTERVAL '10 seconds'
  INTO SINK 'http("http://127.0.0.1:9000/alerts", batch=1)';
