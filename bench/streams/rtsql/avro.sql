CREATE STREAM bid (auction BIGINT, bidder BIGINT, price BIGINT, channel STRING, url STRING,
    dateTime TIMESTAMP, extra STRING)
  FROM LOCAL FILE 'bid.avro' EVENT FORMAT 'avro' PROPERTIES ('timestamp.col' = 'datetime');
\set flumebase.slack.time=4000
