// The parts of the windowed queries that a job and a flow are compared on.
export const START = 1_700_000_000_000;
export const COLUMNS =
  "ts TIMESTAMP, id INT NOT NULL, k STRING, n INT, big BIGINT, p PRECISE(2), x DOUBLE, tags LIST<STRING>";

export const ms = (count) => `INTERVAL ${count} MILLISECONDS`;
export const range = (preceding, following = 0) =>
  `RANGE BETWEEN ${ms(preceding)} PRECEDING AND ${ms(following)} FOLLOWING`;
export const buckets = (count) => `\n\\set flumebase.aggregation.buckets=${count}\n`;
export const CONTINUOUS = "\n\\set flumebase.aggregation.continuous.output=true\n";
export const RANGES = [range(50), range(23, 31), range(0, 20), range(3, 40), range(37, 2)];
export const STEPPED = [
  `TUMBLE ${ms(30)}`,
  `HOP ${ms(40)} EVERY ${ms(10)}`,
  `HOP ${ms(25)} EVERY ${ms(15)}`,
  `HOP ${ms(7)} EVERY ${ms(20)}`,
];
export const SESSION = `SESSION ${ms(9)}`;
export const counted = (from, window, key = "k") =>
  `SELECT ${key}, count(*), min(id), window_start(), window_end(), event_timestamp() FROM ${from} GROUP BY ${key} OVER ${window}`;
export const firstIds = (window) => `(SELECT k, min(id) AS id FROM a GROUP BY k OVER ${window})`;
export const joined = (type, window, more = "") =>
  `SELECT a.k AS k, a.id AS id, b.id AS other FROM a ${type} JOIN b ON a.k = b.k ${more} OVER ${window}`;
