-- No session ends within ten seconds, so bids are first gathered by ten seconds, which leaves little to sort.
WITH spells AS (
    SELECT bidder, count(*) AS bids, min(dateTime) AS since, max(dateTime) + INTERVAL 10 SECONDS AS until
      FROM bid GROUP BY bidder, time_bucket(INTERVAL 10 SECONDS, dateTime)),
  marked AS (SELECT *, since >= lag(until) OVER (PARTITION BY bidder ORDER BY since) AS begins FROM spells),
  numbered AS (SELECT *, count(*) FILTER (begins) OVER (PARTITION BY bidder ORDER BY since) AS session FROM marked)
SELECT bidder, sum(bids) AS bids, min(since) AS since, max(until) AS until FROM numbered GROUP BY bidder, session;
