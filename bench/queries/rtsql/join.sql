SELECT failed.uid, failed.path, earlier.path FROM hits failed
  JOIN hits earlier ON failed.uid = earlier.uid OVER RANGE INTERVAL 10 SECONDS PRECEDING
  WHERE failed.code = 500;
