SELECT window_start,
    count(*) AS bids,
    count(*) FILTER (WHERE price < 10000) AS lowBids,
    count(*) FILTER (WHERE price >= 10000 AND price < 1000000) AS middleBids,
    count(*) FILTER (WHERE price >= 1000000) AS highBids,
    count(DISTINCT bidder) AS bidders,
    count(DISTINCT bidder) FILTER (WHERE price < 10000) AS lowBidders,
    count(DISTINCT bidder) FILTER (WHERE price >= 10000 AND price < 1000000) AS middleBidders,
    count(DISTINCT bidder) FILTER (WHERE price >= 1000000) AS highBidders,
    count(DISTINCT auction) AS auctions,
    count(DISTINCT auction) FILTER (WHERE price < 10000) AS lowAuctions,
    count(DISTINCT auction) FILTER (WHERE price >= 10000 AND price < 1000000) AS middleAuctions,
    count(DISTINCT auction) FILTER (WHERE price >= 1000000) AS highAuctions
  FROM TUMBLE(TABLE bid, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND) GROUP BY window_start, window_end;
