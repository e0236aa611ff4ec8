SELECT auction, bidder, euros,
    CASE WHEN extract(hour FROM dateTime) BETWEEN 8 AND 18 THEN 'dayTime'
      WHEN extract(hour FROM dateTime) NOT BETWEEN 7 AND 19 THEN 'nightTime'
      ELSE 'otherTime' END AS daypart,
    dateTime, extra, length(extra) - length(replace(extra, 'c', '')) AS cs
  FROM (SELECT *, 0.908 * CAST(price AS PRECISE(3)) AS euros FROM bid) b
  WHERE euros > 1000000 AND euros < 50000000;
