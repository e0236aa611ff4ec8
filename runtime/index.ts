/// <reference types="node" preserve="true" />
// Everything that generated code may import, as `rtsqlc/runtime`. A bundle keeps only what its query uses.
export type { EventBatch } from "./events/batch.js";
export { columnTime, sourceTime } from "./events/event-time.js";
export * from "./formats/avro/fields.js";
export { avroFraming } from "./formats/avro/record-framer.js";
export { AvroRecords } from "./formats/avro/records.js";
export * from "./formats/delimited.js";
export { EventPattern } from "./formats/regex.js";
export * from "./formats/text-field.js";
export * from "./formats/text-parsers.js";
export { skipRejected } from "./process/bad-values.js";
export type { FlowContext, FlowDefinition, Scan } from "./process/definition.js";
export { type Bytes, binaryToString, encodeUtf8 } from "./values/binary.js";
export * from "./values/float.js";
export { doubleToText, floatToText } from "./values/float-text.js";
export * from "./values/int.js";
export * from "./values/list.js";
export * from "./values/logic.js";
export * from "./values/long.js";
export * from "./values/precise.js";
export * from "./values/string.js";
export { compareTimestamps, millisOf, type Timestamp, timestampToText } from "./values/timestamp.js";
