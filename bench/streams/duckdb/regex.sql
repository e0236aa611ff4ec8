CREATE VIEW access AS
  SELECT f.client, f.stamp, f.method, f.path, f.status::INTEGER AS status, f.bytes::BIGINT AS bytes FROM (
    SELECT regexp_extract(line, '^(\S+) \S+ \S+ \[([^\]]+)\] "(\S+) (\S+) [^"]*" (\d+) (\d+) ',
        ['client', 'stamp', 'method', 'path', 'status', 'bytes']) AS f
      FROM read_csv('access.log', auto_detect = false, delim = '\t', quote = '', columns = {line: 'VARCHAR'}));
