CREATE VIEW offers AS SELECT a.id, a.seller, a.expires, b.price, b.`dateTime`
  FROM bid b JOIN auction a ON b.auction = a.id
    AND a.`dateTime` > b.`dateTime` - INTERVAL '1' SECOND AND a.`dateTime` <= b.`dateTime`;
CREATE VIEW winners AS SELECT id, seller, max(price) AS price, window_start, window_end
  FROM TUMBLE(TABLE offers, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND)
  WHERE `dateTime` <= expires GROUP BY id, seller, window_start, window_end;
SELECT window_start, seller, avg(price) AS average FROM winners GROUP BY seller, window_start, window_end;
