SELECT window_start() AS since, channel, count(*) AS bids, max(price) AS highest FROM bid
  WHERE price >= 1000000 GROUP BY channel OVER TUMBLE INTERVAL 10 SECONDS;
