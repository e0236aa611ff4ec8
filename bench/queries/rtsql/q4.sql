WITH winners AS (
  SELECT a.id, a.category, max(b.price) AS price
    FROM bid b JOIN auction a ON b.auction = a.id OVER RANGE INTERVAL 1 SECOND PRECEDING
    WHERE b.dateTime <= a.expires
    GROUP BY a.id, a.category OVER TUMBLE INTERVAL 10 SECONDS)
SELECT window_start() AS since, category, sum(price) / count(*) AS average FROM winners
  GROUP BY category OVER TUMBLE INTERVAL 10 SECONDS;
