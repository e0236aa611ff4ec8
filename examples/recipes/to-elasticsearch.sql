-- The failed requests, as documents of an Elasticsearch or OpenSearch index.
CREATE STREAM hits (time TIMESTAMP, client STRING, path STRING, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';

SELECT client, path, status FROM hits WHERE status >= 500
  INTO SINK 'http("http://127.0.0.1:9200/failures/_bulk", body="elasticsearch")';
