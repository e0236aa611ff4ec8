SELECT client, stamp, method, path, status, bytes FROM access WHERE status >= 400;
