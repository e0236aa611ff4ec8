SELECT b.*, a.* EXCLUDE (id) FROM bid b JOIN auction a ON b.auction = a.id WHERE a.category = 10;
