SELECT p.name, p.city, p.state, a.id
  FROM auction a JOIN person p ON a.seller = p.id
    OVER RANGE BETWEEN INTERVAL 10 SECONDS PRECEDING AND INTERVAL 10 SECONDS FOLLOWING
  WHERE a.category = 10 AND p.state IN ('OR', 'ID', 'CA');
