SELECT auction, bidder, price, dateTime, extra,
    format_timestamp(dateTime, 'yyyy-MM-dd') AS day, format_timestamp(dateTime, 'HH:mm') AS minute
  FROM bid;
