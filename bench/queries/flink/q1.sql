ALTER TABLE bid DROP WATERMARK;
SELECT auction, bidder, 0.908 * price AS euros, `dateTime`, extra FROM bid;
