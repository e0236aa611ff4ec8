-- Fires when a method has had under half the payments in ten minutes that it had in the same minutes an hour ago.
CREATE STREAM payments (time TIMESTAMP, method STRING)
  FROM LOCAL FILE 'examples/recipes/payments.jsonl' EVENT FORMAT 'json';

CREATE ALERT fewer_payments AS
  SELECT method,
      count(*) FILTER (WHERE time > now() - INTERVAL '10 minutes') AS recent,
      count(*) FILTER (WHERE time <= now() - INTERVAL '1 hour') AS hour_ago
    FROM payments WHERE time > now() - INTERVAL '70 minutes'
    GROUP BY method HAVING hour_ago >= 3 AND recent < hour_ago / 2.0;
