ALTER TABLE bid DROP WATERMARK;
CREATE FUNCTION side AS 'SideTable';
SELECT auction, bidder, price, `dateTime`, label FROM bid, LATERAL TABLE(side(auction % 10000)) AS s(label);
