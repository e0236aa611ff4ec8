SELECT bidder, count(*) AS bids, window_start() AS since, window_end() AS until FROM bid
  GROUP BY bidder OVER TUMBLE INTERVAL 10 SECONDS;
