SELECT auction, bidder, price, channel, url, `dateTime`, extra, place FROM (
    SELECT *, row_number() OVER (
        PARTITION BY window_start, window_end, auction ORDER BY price DESC, `dateTime`, extra) AS place
      FROM TUMBLE(TABLE bid, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND))
  WHERE place <= 10;
