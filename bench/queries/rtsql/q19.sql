-- TIMESTAMP BY has each window ranked when it closes. Otherwise the rows of a file would wait for its end.
WITH timed AS (SELECT *, time_bucket(INTERVAL 10 SECONDS, dateTime) AS since FROM bid)
SELECT auction, bidder, price, channel, url, dateTime, extra,
    row_number() OVER (PARTITION BY since, auction ORDER BY price DESC, dateTime, extra) AS place
  FROM timed TIMESTAMP BY since QUALIFY place <= 10;
