CREATE VIEW counts AS SELECT auction, count(*) AS bids, window_start, window_end
  FROM HOP(TABLE bid, DESCRIPTOR(`dateTime`), INTERVAL '2' SECOND, INTERVAL '10' SECOND)
  GROUP BY auction, window_start, window_end;
SELECT window_start, auction, bids FROM (
    SELECT *, row_number() OVER (PARTITION BY window_start, window_end ORDER BY bids DESC, auction) AS place FROM counts)
  WHERE place <= 1;
