SELECT uid, count(*) AS hits, sum(bytes) AS total, max(bytes) AS largest FROM hits
  GROUP BY uid OVER RANGE INTERVAL 10 SECONDS PRECEDING;
