CREATE VIEW offers AS
  SELECT id, itemName, description, initialBid, reserve, CAST(a.`dateTime` AS TIMESTAMP(3)) AS opened, expires, seller,
      category, a.extra, bidder, price, b.`dateTime`, b.extra AS bidExtra
    FROM bid b JOIN auction a ON b.auction = a.id
      AND a.`dateTime` > b.`dateTime` - INTERVAL '1' SECOND AND a.`dateTime` <= b.`dateTime`;
SELECT id, itemName, description, initialBid, reserve, opened, expires, seller, category, extra,
    bidder, price, `dateTime`, bidExtra
  FROM (
    SELECT *, row_number() OVER (PARTITION BY window_start, window_end, id ORDER BY price DESC, `dateTime`) AS place
      FROM TUMBLE(TABLE offers, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND) WHERE `dateTime` <= expires)
  WHERE place <= 1;
