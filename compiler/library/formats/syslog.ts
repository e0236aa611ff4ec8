import type { LogFormat } from "../../ir/format.js";
import type { FormatDefinition } from "./definition.js";
import { type LogField, logField, logFormat } from "./log-format.js";

const SYSLOG_FIELDS: readonly LogField[] = [
  logField("time ts timestamp date", "time"),
  logField("host hostname", "text"),
  logField("program app app_name appname programname tag process", "text"),
  logField("pid procid proc_id", "number"),
  logField("message msg content", "text"),
  logField("facility", "number", "facility", "facilityName"),
  logField("severity level", "number", "severity", "severityName"),
  logField("pri priority", "number"),
  logField("version", "number"),
  logField("msgid msg_id", "text"),
  logField("structured_data sd", "text", "structuredData"),
];

export const SYSLOG: FormatDefinition<LogFormat> = logFormat({
  name: "syslog",
  reader: "SyslogLine",
  // No part can be this, since no event ends with it. The reader knows where a dash means NULL.
  nullSequence: "\n",
  fields: SYSLOG_FIELDS,
  hasLocalTimes: true,
});
