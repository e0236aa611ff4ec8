-- LIMIT ranks a whole window, so this sorts each window's bids and then numbers those of each auction.
WITH sorted AS (
  SELECT auction, bidder, price, channel, url, dateTime, extra FROM bid
    GROUP BY auction, bidder, price, channel, url, dateTime, extra OVER TUMBLE INTERVAL 10 SECONDS
    ORDER BY price DESC, dateTime, extra)
SELECT *, row_number() OVER (PARTITION BY auction RANGE INTERVAL 1 MILLISECOND PRECEDING) AS place
  FROM sorted HAVING place <= 10;
