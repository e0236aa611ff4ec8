export * from "./avro/fields.js";
export { avroFraming } from "./avro/record-framer.js";
export { AvroRecords } from "./avro/records.js";
export * from "./delimited.js";
export * from "./text-field.js";
export * from "./text-parsers.js";
