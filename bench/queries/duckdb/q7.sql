-- The score is the price, with ties going to the earlier line.
SELECT arg_max(auction, score), max(price), arg_max(bidder, score), arg_max(dateTime, score), arg_max(extra, score)
  FROM (SELECT *, (price << 32) - row_number() OVER () AS score FROM bid)
  GROUP BY time_bucket(INTERVAL 10 SECONDS, dateTime);
