SELECT auction, bidder, price, channel, url, b.`dateTime` AS bidTime, b.extra AS bidExtra, itemName, description,
    initialBid, reserve, CAST(a.`dateTime` AS TIMESTAMP(3)) AS opened, expires, seller, category, a.extra
  FROM bid b JOIN auction a ON b.auction = a.id
    AND a.`dateTime` > b.`dateTime` - INTERVAL '1' SECOND AND a.`dateTime` <= b.`dateTime` + INTERVAL '1' SECOND
  WHERE a.category = 10;
