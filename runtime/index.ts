/// <reference types="node" preserve="true" />
// Everything that generated code may import, as `rtsqlc/runtime`. A bundle keeps only what its query uses.
export * from "./aggregates/index.js";
export * from "./calendar/index.js";
export * from "./events/index.js";
export * from "./formats/index.js";
export * from "./functions/index.js";
export * from "./operators/index.js";
export * from "./patterns/index.js";
export { type Faults, skipRejected, UNREPORTED } from "./process/bad-values.js";
export type { FlowContext, FlowDefinition, FlowProgram, Scan } from "./process/definition.js";
export type { FileOrder } from "./time/file-order.js";
export { slowestOf } from "./time/progress.js";
export type { StreamClock } from "./time/stream-clock.js";
export { Timeline } from "./time/timeline.js";
export { type Bytes, binaryToString, encodeUtf8 } from "./values/binary.js";
export * from "./values/casts.js";
export * from "./values/float.js";
export { doubleToText, floatToText } from "./values/float-text.js";
export * from "./values/int.js";
export * from "./values/list.js";
export * from "./values/logic.js";
export * from "./values/long.js";
export * from "./values/precise.js";
export * from "./values/string.js";
export * from "./values/sums.js";
export { compareTimestamps, millisOf, type Timestamp, timestampToIso } from "./values/timestamp.js";
export { UserFunction } from "./values/user-function.js";
