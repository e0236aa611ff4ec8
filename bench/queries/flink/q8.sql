CREATE VIEW people AS SELECT id, name, window_start, window_end
  FROM TUMBLE(TABLE person, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND) GROUP BY id, name, window_start, window_end;
CREATE VIEW sellers AS SELECT seller, window_start, window_end
  FROM TUMBLE(TABLE auction, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND) GROUP BY seller, window_start, window_end;
SELECT id, name, p.window_start FROM people p
  JOIN sellers s ON id = seller AND p.window_start = s.window_start AND p.window_end = s.window_end;
