CREATE STREAM person (id BIGINT, name STRING, emailAddress STRING, creditCard STRING, city STRING, state STRING,
    dateTime TIMESTAMP, extra STRING)
  FROM LOCAL FILE 'person.csv' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'datetime');
CREATE STREAM auction (id BIGINT, itemName STRING, description STRING, initialBid BIGINT, reserve BIGINT,
    dateTime TIMESTAMP, expires TIMESTAMP, seller BIGINT, category BIGINT, extra STRING)
  FROM LOCAL FILE 'auction.csv' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'datetime');
CREATE STREAM bid (auction BIGINT, bidder BIGINT, price BIGINT, channel STRING, url STRING,
    dateTime TIMESTAMP, extra STRING)
  FROM LOCAL FILE 'bid.csv' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'datetime');
CREATE TABLE side (id BIGINT, label STRING) FROM LOCAL FILE 'side.csv';
\set flumebase.slack.time=4000
