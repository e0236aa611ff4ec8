WITH offers AS (
    SELECT a.*, b.bidder, b.price, b.dateTime AS bidTime, b.extra AS bidExtra
      FROM bid b JOIN auction a ON b.auction = a.id OVER RANGE INTERVAL 1 SECOND PRECEDING
      WHERE b.dateTime <= a.expires),
  highest AS (SELECT id AS item, max(price) AS top FROM offers GROUP BY id OVER TUMBLE INTERVAL 10 SECONDS)
SELECT id, itemName, description, initialBid, reserve, dateTime, expires, seller, category, extra,
    first_value(bidder) AS bidder, price, first_value(bidTime) AS bidTime, first_value(bidExtra) AS bidExtra
  FROM highest JOIN offers ON item = id AND top = price OVER RANGE INTERVAL 10 SECONDS PRECEDING
  GROUP BY id, itemName, description, initialBid, reserve, dateTime, expires, seller, category, extra, price
  OVER TUMBLE INTERVAL 10 SECONDS;
