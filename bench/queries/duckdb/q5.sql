WITH panes AS (SELECT time_bucket(INTERVAL 2 SECONDS, dateTime) AS pane, auction, count(*) AS bids FROM bid GROUP BY ALL),
  windows AS (
    SELECT pane - to_seconds(back) AS since, auction, sum(bids)::BIGINT AS bids
      FROM panes, range(0, 10, 2) AS steps(back) GROUP BY ALL)
FROM windows QUALIFY row_number() OVER (PARTITION BY since ORDER BY bids DESC, auction) = 1;
