SELECT auction, bidder, last_value(price) AS price, last_value(channel) AS channel, last_value(url) AS url,
    max(dateTime) AS dateTime, last_value(extra) AS extra
  FROM bid GROUP BY auction, bidder OVER TUMBLE INTERVAL 10 SECONDS;
