SELECT *, row_number() OVER (
    PARTITION BY auction, time_bucket(INTERVAL 10 SECONDS, dateTime) ORDER BY price DESC, dateTime, extra) AS place
  FROM bid QUALIFY place <= 10;
