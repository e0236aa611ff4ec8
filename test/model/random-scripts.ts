import { twinQueries } from "./twin-queries.js";
import { randomScript } from "./windowed-queries.js";

/** For `test.each`: what each generator covers, and the generator, which gives `{ sql, files }`. */
export const RANDOM_SCRIPTS = [
  ["windows, ranks, look-backs, joins and unions", twinQueries],
  ["rolling windows and joins of FlumeBase", randomScript],
];
