CREATE STREAM access (client STRING, stamp STRING, method STRING, path STRING, status INT, bytes BIGINT)
  FROM LOCAL FILE 'access.log' EVENT FORMAT 'regex'
  PROPERTIES ('regex' = '^(\S+) \S+ \S+ \[([^\]]+)\] "(\S+) (\S+) [^"]*" (\d+) (\d+) ');
