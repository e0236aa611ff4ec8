SELECT p.name, p.city, p.state, a.id
  FROM auction a JOIN person p ON a.seller = p.id
    AND p.`dateTime` > a.`dateTime` - INTERVAL '10' SECOND AND p.`dateTime` <= a.`dateTime` + INTERVAL '10' SECOND
  WHERE a.category = 10 AND p.state IN ('OR', 'ID', 'CA');
