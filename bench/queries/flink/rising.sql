SELECT * FROM bid MATCH_RECOGNIZE (
  PARTITION BY auction ORDER BY `dateTime`
  MEASURES low.price AS low, count(up.price) AS raises, max(up.price) AS high, down.bidder AS bidder
  AFTER MATCH SKIP PAST LAST ROW
  PATTERN (low up{2,} down) WITHIN INTERVAL '10' SECOND
  DEFINE up AS up.price > coalesce(LAST(up.price, 1), low.price), down AS down.price <= LAST(up.price));
