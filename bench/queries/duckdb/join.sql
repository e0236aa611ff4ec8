SELECT failed.ts, failed.uid, failed.path, earlier.path FROM hits earlier
  JOIN hits failed ON failed.uid = earlier.uid AND earlier.ts > failed.ts - 10000 AND earlier.ts <= failed.ts
  WHERE failed.code = 500;
