import type { Format } from "../../ir/format.js";
import { AVRO } from "./avro.js";
import { COMBINED } from "./combined.js";
import type { MessageFormats } from "./containers/index.js";
import { containerFormat } from "./containers/index.js";
import type { FormatDefinition } from "./definition.js";
import { DELIMITED } from "./delimited.js";
import { inferredFormat } from "./inferred.js";
import { JSON_FORMAT } from "./json.js";
import { balancerFormat } from "./load-balancer.js";
import { LOGFMT } from "./logfmt.js";
import { NGINX } from "./nginx/index.js";
import { PARQUET } from "./parquet.js";
import { REGEX } from "./regex.js";
import { ROWS } from "./rows.js";
import { SYSLOG } from "./syslog.js";
import { W3C } from "./w3c.js";

const MESSAGE_FORMATS: MessageFormats = {
  delimited: DELIMITED,
  regex: REGEX,
  json: JSON_FORMAT,
  logfmt: LOGFMT,
  combined: COMBINED,
  nginx: NGINX,
  w3c: W3C,
  alb: balancerFormat("alb"),
  elb: balancerFormat("elb"),
  nlb: balancerFormat("nlb"),
  syslog: SYSLOG,
};

const DEFINITIONS: Readonly<Record<Format["name"], FormatDefinition<Format>>> = {
  ...MESSAGE_FORMATS,
  cri: containerFormat("cri", MESSAGE_FORMATS),
  docker: containerFormat("docker", MESSAGE_FORMATS),
  avro: AVRO,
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
