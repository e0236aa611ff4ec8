SELECT auction, bidder, euros,
    CASE WHEN hour(dateTime) BETWEEN 8 AND 18 THEN 'dayTime'
      WHEN hour(dateTime) NOT BETWEEN 7 AND 19 THEN 'nightTime'
      ELSE 'otherTime' END AS daypart,
    dateTime, extra, length(extra) - length(replace(extra, 'c', '')) AS cs
  FROM (SELECT *, 0.908 * price::DECIMAL(14, 0) AS euros FROM bid)
  WHERE euros > 1000000 AND euros < 50000000;
