WITH winners AS (
  SELECT time_bucket(INTERVAL 10 SECONDS, b.dateTime) AS since, a.id, a.category, max(b.price) AS price
    FROM bid b JOIN auction a ON b.auction = a.id AND b.dateTime BETWEEN a.dateTime AND a.expires
    GROUP BY ALL)
SELECT since, category, sum(price) // count(*) AS average FROM winners GROUP BY ALL;
