-- Several events share a millisecond, and one at the watermark itself would be late.
CREATE TABLE hits (ts BIGINT, uid INT, site STRING, path STRING, code INT, `bytes` BIGINT, agent STRING,
    moment AS TO_TIMESTAMP_LTZ(ts, 3), WATERMARK FOR moment AS moment - INTERVAL '0.001' SECOND)
  WITH ('connector' = 'filesystem', 'path' = 'hits.txt', 'format' = 'csv');
