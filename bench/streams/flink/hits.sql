CREATE TABLE hits (ts BIGINT, uid INT, site STRING, path STRING, code INT, `bytes` BIGINT, agent STRING,
    moment AS TO_TIMESTAMP_LTZ(ts, 3), WATERMARK FOR moment AS moment)
  WITH ('connector' = 'filesystem', 'path' = 'hits.txt', 'format' = 'csv');
