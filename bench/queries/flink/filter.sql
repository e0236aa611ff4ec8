ALTER TABLE hits DROP WATERMARK;
SELECT ts, uid, path, `bytes` FROM hits WHERE code = 500 AND `bytes` > 25000;
