SELECT auction, bidder, price, dateTime, label FROM bid JOIN side ON auction % 10000 = side.id;
