CREATE VIEW offers AS SELECT id, expires, bidder, price, b.`dateTime`, b.extra
  FROM bid b JOIN auction a ON b.auction = a.id
    AND a.`dateTime` > b.`dateTime` - INTERVAL '1' SECOND AND a.`dateTime` <= b.`dateTime`;
CREATE VIEW winners AS SELECT id, bidder, price, CAST(`dateTime` AS TIMESTAMP(3)) AS bidTime, extra, window_time
  FROM (
    SELECT *, row_number() OVER (PARTITION BY window_start, window_end, id ORDER BY price DESC, `dateTime`) AS place
      FROM TUMBLE(TABLE offers, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND) WHERE `dateTime` <= expires)
  WHERE place <= 1;
SELECT a.id, itemName, description, initialBid, reserve, CAST(a.`dateTime` AS TIMESTAMP(3)) AS opened, expires, seller,
    category, a.extra, bidder, price, bidTime, w.extra AS bidExtra
  FROM winners w JOIN auction a ON w.id = a.id
    AND a.`dateTime` > w.window_time - INTERVAL '11' SECOND AND a.`dateTime` <= w.window_time;
