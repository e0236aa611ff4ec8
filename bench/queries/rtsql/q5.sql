SELECT window_start() AS since, auction, count(*) AS bids FROM bid
  GROUP BY auction OVER HOP INTERVAL 10 SECONDS EVERY INTERVAL 2 SECONDS
  ORDER BY bids DESC, auction LIMIT 1;
