-- The score is the price, with ties going to the earlier line.
WITH auctions AS MATERIALIZED (FROM auction),
  winners AS (
    SELECT id, arg_max(bidder, score) AS bidder, max(price) AS price,
        arg_max(b.dateTime, score) AS bidTime, arg_max(b.extra, score) AS bidExtra
      FROM (SELECT *, (price << 32) - row_number() OVER () AS score FROM bid) b
      JOIN auctions a ON b.auction = a.id AND b.dateTime BETWEEN a.dateTime AND a.expires
      GROUP BY id, time_bucket(INTERVAL 10 SECONDS, b.dateTime))
FROM auctions JOIN winners USING (id);
