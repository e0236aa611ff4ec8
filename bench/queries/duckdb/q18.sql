SELECT auction, bidder, arg_max(price, line), arg_max(channel, line), arg_max(url, line), max(dateTime),
    arg_max(extra, line)
  FROM (SELECT *, row_number() OVER () AS line FROM bid)
  GROUP BY auction, bidder, time_bucket(INTERVAL 10 SECONDS, dateTime);
