-- Turns free-form log lines into rows, and keeps the slow ones.
CREATE STREAM log (ts TIMESTAMP, level STRING, component STRING, millis INT)
  FROM LOCAL FILE 'examples/app.log'
  EVENT FORMAT 'regex' PROPERTIES (
    'regex' = '^(\S+ \S+) (\w+) +\[(\w+)\] .* (\d+) ms$',
    'timestamp.col' = 'ts');

SELECT ts, component, millis / 1000.0 AS seconds FROM log WHERE millis > 500;
