SELECT id, name, since
  FROM (SELECT DISTINCT id, name, time_bucket(INTERVAL 10 SECONDS, dateTime) AS since FROM person)
  SEMI JOIN (SELECT DISTINCT seller AS id, time_bucket(INTERVAL 10 SECONDS, dateTime) AS since FROM auction) USING (id, since);
