-- FlumeBase's tour. While this runs, append a line to examples/data.txt.
CREATE STREAM data (id INT, name STRING, favcolor STRING, luckynumber INT)
  FROM LOCAL SOURCE 'tail("examples/data.txt")';

SELECT * FROM data;
