export { avroDate, avroInterval } from "./avro/calendar-fields.js";
export {
  avroBinary,
  avroBoolean,
  avroDouble,
  avroFloat,
  avroInt,
  avroList,
  avroLong,
  avroPrecise,
  avroString,
  avroTimestamp,
} from "./avro/fields.js";
export { avroFraming } from "./avro/framing.js";
export { avroJson, avroMap, avroStruct } from "./avro/nested-fields.js";
export { AvroColumn, AvroRecords } from "./avro/records.js";
export { NO_COLOURS, pastColours } from "./colours/filter.js";
export * from "./containers/index.js";
export * from "./delimited/reader.js";
export { dateText, intervalText } from "./fields/calendar-parsers.js";
export * from "./fields/text-field.js";
export {
  binaryText,
  booleanText,
  doubleText,
  floatText,
  intText,
  longText,
  preciseText,
  separatedText,
  stringText,
} from "./fields/text-parsers.js";
export * from "./json/index.js";
export * from "./logfmt/index.js";
export { AccessLog } from "./logs/access-log.js";
export { BalancerLine } from "./logs/load-balancer.js";
export { NginxLine } from "./logs/nginx.js";
export { partOfRequest, pathOf, queryOf } from "./logs/request-line.js";
export { SyslogLine } from "./logs/syslog.js";
export { ParquetRows } from "./parquet/batch.js";
export { parquetFraming } from "./parquet/framing.js";
export { EventPattern } from "./regex/event-pattern.js";
export { publishedRow, upgradedRow } from "./rows/reader.js";
export { inZoneNamed, TimeParser } from "./times/time-parser.js";
export { TimeReader } from "./times/time-reader.js";
export { w3cFraming } from "./w3c/framing.js";
export { W3cLine } from "./w3c/line.js";
export { withWriters } from "./writing/type-writers.js";
