import type { Format } from "../../ir/format.js";
import { AVRO } from "./avro.js";
import { COMBINED } from "./combined.js";
import type { FormatDefinition } from "./definition.js";
import { DELIMITED } from "./delimited.js";
import { JSON_FORMAT } from "./json.js";
import { REGEX } from "./regex.js";
import { ROWS } from "./rows.js";
import { SYSLOG } from "./syslog.js";

export const FORMATS: ReadonlyMap<string, FormatDefinition<Format>> = new Map(
  [DELIMITED, REGEX, AVRO, JSON_FORMAT, COMBINED, SYSLOG].map((definition) => [definition.name, definition]),
);

/** The properties that every format takes. */
export const EVENT_TIME = "event.time";
export const COMMON_PROPERTIES = {
  "timestamp.col": "The TIMESTAMP column that holds each event's time",
  [EVENT_TIME]: "`arrival` makes each event's time the clock when it is read",
};

export function formatOf(format: Format): FormatDefinition<Format> {
  return (FORMATS.get(format.name) ?? ROWS) as FormatDefinition<Format>;
}
