-- A winner is stamped at the end of its window, so its auction began at most 11 seconds before.
WITH winners AS (
  SELECT a.id, max_by(bidder, price) AS bidder, max(price) AS price,
      max_by(b.dateTime, price) AS bidTime, max_by(b.extra, price) AS bidExtra
    FROM bid b JOIN auction a ON b.auction = a.id OVER RANGE INTERVAL 1 SECOND PRECEDING
    WHERE b.dateTime <= a.expires
    GROUP BY a.id OVER TUMBLE INTERVAL 10 SECONDS)
SELECT a.*, bidder, price, bidTime, bidExtra
  FROM winners w JOIN auction a ON w.id = a.id OVER RANGE INTERVAL 11 SECONDS PRECEDING;
