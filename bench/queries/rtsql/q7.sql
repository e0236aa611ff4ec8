-- A window's row is stamped with its last millisecond, so the range reaches each bid's own window and no other.
WITH highest AS (SELECT max(price) AS price FROM bid OVER TUMBLE INTERVAL 10 SECONDS)
SELECT first_value(b.auction) AS auction, b.price, first_value(b.bidder) AS bidder,
    first_value(b.dateTime) AS dateTime, first_value(b.extra) AS extra
  FROM highest h JOIN bid b ON h.price = b.price OVER RANGE INTERVAL 10 SECONDS PRECEDING
  GROUP BY b.price OVER TUMBLE INTERVAL 10 SECONDS;
