import type { Format } from "../../ir/format.js";
import { AVRO } from "./avro.js";
import { COMBINED } from "./combined.js";
import type { FormatDefinition } from "./definition.js";
import { DELIMITED } from "./delimited.js";
import { inferredFormat } from "./inferred.js";
import { JSON_FORMAT } from "./json.js";
import { PARQUET } from "./parquet.js";
import { REGEX } from "./regex.js";
import { ROWS } from "./rows.js";
import { SYSLOG } from "./syslog.js";

const DEFINITIONS: Readonly<Record<Format["name"], FormatDefinition<Format>>> = {
  delimited: DELIMITED,
  regex: REGEX,
  avro: AVRO,
  json: JSON_FORMAT,
  combined: COMBINED,
  syslog: SYSLOG,
  parquet: PARQUET,
  rows: ROWS,
};

/** The formats that a script can name. `rows` is only for the rows of another flow. */
export const FORMATS: ReadonlyMap<string, FormatDefinition<Format>> = new Map(
  Object.entries(DEFINITIONS).filter(([name]) => name !== ROWS.name),
);

/** The properties that every format takes. */
export const EVENT_TIME = "event.time";
export const COMMON_PROPERTIES = {
  "timestamp.col":
    "The TIMESTAMP or DATE column that holds each event's time; in `json`, also a struct's TIMESTAMP field, as `meta.ts`",
  [EVENT_TIME]: "`arrival` makes each event's time the clock when it is read",
};

export function formatOf(format: Format): FormatDefinition<Format> {
  return inferredFormat(DEFINITIONS[format.name], format);
}
