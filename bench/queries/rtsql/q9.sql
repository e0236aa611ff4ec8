-- An auction has one row, so first_value only carries its columns.
SELECT a.id, first_value(itemName) AS itemName, first_value(description) AS description,
    first_value(initialBid) AS initialBid, first_value(reserve) AS reserve, first_value(a.dateTime) AS dateTime,
    first_value(expires) AS expires, first_value(seller) AS seller, first_value(category) AS category,
    first_value(a.extra) AS extra, max_by(bidder, price) AS bidder, max(price) AS price,
    max_by(b.dateTime, price) AS bidTime, max_by(b.extra, price) AS bidExtra
  FROM bid b JOIN auction a ON b.auction = a.id OVER RANGE INTERVAL 1 SECOND PRECEDING
  WHERE b.dateTime <= a.expires
  GROUP BY a.id OVER TUMBLE INTERVAL 10 SECONDS;
