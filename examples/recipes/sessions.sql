-- Each visit: a client's requests, until it has been away for half an hour.
CREATE STREAM hits (time TIMESTAMP, client STRING, path STRING)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

SELECT client, window_start() AS began, (epoch_ms(max(time)) - epoch_ms(min(time))) / 1000 AS seconds,
    count(*) AS pages, first_value(path) AS entry, last_value(path) AS exit
  FROM hits GROUP BY client OVER SESSION INTERVAL 30 MINUTES;
