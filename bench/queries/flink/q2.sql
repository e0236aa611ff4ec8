ALTER TABLE bid DROP WATERMARK;
SELECT auction, price FROM bid WHERE MOD(auction, 123) = 0;
