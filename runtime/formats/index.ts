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
export { AvroColumn, AvroRecords } from "./avro/records.js";
export * from "./delimited.js";
export * from "./text-field.js";
export * from "./text-parsers.js";
