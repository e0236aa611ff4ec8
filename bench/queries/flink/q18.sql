SELECT auction, bidder, price, channel, url, `dateTime`, extra FROM (
    SELECT *, row_number() OVER (PARTITION BY window_start, window_end, auction, bidder ORDER BY `dateTime` DESC) AS place
      FROM TUMBLE(TABLE bid, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND))
  WHERE place <= 1;
