SELECT max_by(auction, price) AS auction, max(price) AS price, max_by(bidder, price) AS bidder,
    max_by(dateTime, price) AS dateTime, max_by(extra, price) AS extra
  FROM bid OVER TUMBLE INTERVAL 10 SECONDS;
