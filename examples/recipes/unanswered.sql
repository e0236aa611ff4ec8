-- The requests that had no response within five seconds.
CREATE STREAM api (time TIMESTAMP, kind STRING, id STRING, "http.route" STRING)
  FROM LOCAL FILE 'examples/recipes/api.jsonl'
  EVENT FORMAT 'json' PROPERTIES ('timestamp.col' = 'time');

SELECT asked.id, asked."http.route" AS route, asked.time
  FROM api asked
  LEFT JOIN api answer ON answer.id = asked.id AND answer.kind = 'response'
    OVER RANGE BETWEEN INTERVAL 1 SECOND PRECEDING AND INTERVAL 5 SECONDS FOLLOWING
  WHERE asked.kind = 'request' AND answer.id IS NULL;
