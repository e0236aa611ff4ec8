-- Each failed request, with the site that its address belongs to. Edit the table while the flow runs.
CREATE STREAM hits (time TIMESTAMP, client STRING, path STRING, status INT)
  FROM LOCAL FILE 'examples/recipes/access.log' EVENT FORMAT 'combined';
CREATE TABLE networks (network STRING, site STRING) FROM LOCAL FILE 'examples/recipes/networks.csv';

SELECT client, coalesce(site, 'outside') AS site, path, status
  FROM hits LEFT JOIN networks ON in_subnet(client, network)
  WHERE status >= 400;
