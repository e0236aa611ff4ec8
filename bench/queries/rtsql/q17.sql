SELECT auction, window_start() AS since,
    count(*) AS bids,
    count(*) FILTER (WHERE price < 10000) AS lowBids,
    count(*) FILTER (WHERE price >= 10000 AND price < 1000000) AS middleBids,
    count(*) FILTER (WHERE price >= 1000000) AS highBids,
    min(price) AS lowest, max(price) AS highest, sum(price) / count(price) AS average, sum(price) AS total
  FROM bid GROUP BY auction OVER TUMBLE INTERVAL 10 SECONDS;
