SELECT window_start, channel, count(*) AS bids, max(price) AS highest
  FROM TUMBLE(TABLE bid, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND)
  WHERE price >= 1000000 GROUP BY channel, window_start, window_end;
