SELECT *, since + INTERVAL 10 SECONDS AS until
  FROM (SELECT bidder, count(*) AS bids, time_bucket(INTERVAL 10 SECONDS, dateTime) AS since FROM bid GROUP BY ALL);
