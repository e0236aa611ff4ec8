SELECT auction, bidder, 0.908 * CAST(price AS PRECISE(3)) AS euros, dateTime, extra FROM bid;
