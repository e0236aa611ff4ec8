// Lines laid out as the manuals of AWS's three kinds of load balancer describe.

export const APPLICATION =
  'https 2024-03-01T12:00:00.186641Z app/shop/50dc 192.0.2.39:2817 10.0.0.1:80 0.086 0.048 0.037 502 200 34 57 "GET https://shop.example:443/a?b=1 HTTP/1.1" ' +
  String.raw`"curl \"7\" x" ECDHE-RSA-AES128-GCM-SHA256 TLSv1.2 arn:group "Root=1-5833" "shop.example" "arn:cert" 1 2024-03-01T11:59:59.364000Z ` +
  '"authenticate,forward" "-" "-" "10.0.0.1:80 10.0.0.2:80" "200 503" "-" "-" TID_12 "-" "-" "-"';
export const CLASSIC =
  '2024-03-01T12:00:01.945958Z shop 192.0.2.39:2817 10.0.0.1:80 0.000073 0.001048 0.000057 200 200 0 29 "GET http://shop.example:80/ HTTP/1.1" "curl/7.38.0" - -';
export const NETWORK =
  'tls 2.0 2024-03-01T12:00:02 net/shop/c6e7 g3d4 192.0.2.154:51341 10.0.0.185:443 5 2 98 246 - arn:cert - ECDHE-RSA-AES128-SHA tlsv12 - shop.example h2 h2 "h2","http/1.1" 2024-03-01T11:59:40';
