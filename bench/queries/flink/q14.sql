ALTER TABLE bid DROP WATERMARK;
SELECT auction, bidder, euros,
    CASE WHEN HOUR(`dateTime`) BETWEEN 8 AND 18 THEN 'dayTime'
      WHEN HOUR(`dateTime`) NOT BETWEEN 7 AND 19 THEN 'nightTime'
      ELSE 'otherTime' END AS daypart,
    `dateTime`, extra, CHAR_LENGTH(extra) - CHAR_LENGTH(REPLACE(extra, 'c', '')) AS cs
  FROM (SELECT *, 0.908 * price AS euros FROM bid)
  WHERE euros > 1000000 AND euros < 50000000;
