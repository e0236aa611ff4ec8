import type { LogFormat } from "../../ir/format.js";
import type { FormatDefinition } from "./definition.js";
import { type LogField, logField, logFormat } from "./log-format.js";

export const EXTRA_FIELDS = 9;

export const COMBINED_FIELDS: readonly LogField[] = [
  logField("client ip client_ip clientip remote_addr remote_ip remote_host host", "text"),
  logField("ident identity remote_logname logname", "text"),
  logField("user remote_user userid username auth", "text"),
  logField("time ts timestamp time_local date", "time"),
  logField("request request_line", "text"),
  logField("method request_method verb", "text"),
  logField("url request_uri target", "text"),
  logField("path uri url_path", "text"),
  logField("query query_string args", "text"),
  logField("protocol server_protocol http_version", "text"),
  logField("status code status_code response", "number"),
  logField("bytes size body_bytes_sent bytes_sent", "number"),
  logField("referer referrer http_referer", "text", 0),
  logField("agent user_agent useragent http_user_agent", "text", 1),
  logField("vhost server_name virtual_host", "text"),
  logField("forwarded_for x_forwarded_for http_x_forwarded_for", "text", 2),
  logField("extra", "text"),
  ...Array.from({ length: EXTRA_FIELDS }, (_, index) => logField(`extra${index + 1}`, "anything", index + 2)),
];

export const COMBINED: FormatDefinition<LogFormat> = logFormat({
  name: "combined",
  reader: "AccessLog",
  nullSequence: "-",
  fields: COMBINED_FIELDS,
  oneLineRows: true,
  plainParts: ["client", "method", "url", "path", "status", "bytes", 0, 1],
});
