ALTER TABLE bid DROP WATERMARK;
SELECT auction, bidder, price, `dateTime`, extra FROM bid;
