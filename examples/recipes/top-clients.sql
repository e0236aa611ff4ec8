-- The three clients with the most requests so far, kept up to date.
CREATE STREAM hits (time TIMESTAMP, client STRING, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

SELECT client, count(*) AS hits, count(*) FILTER (WHERE status >= 400) AS errors
  FROM hits GROUP BY client ORDER BY hits DESC LIMIT 3
  EMIT CHANGES;
