SELECT auction, price, bidder, `dateTime`, extra FROM (
    SELECT auction, price, bidder, `dateTime`, extra,
        row_number() OVER (PARTITION BY window_start, window_end ORDER BY price DESC, `dateTime`) AS place
      FROM TUMBLE(TABLE bid, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND))
  WHERE place <= 1;
