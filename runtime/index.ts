/// <reference types="node" preserve="true" />
// Everything that generated code may import, as `rtsqlc/runtime`. A bundle keeps only what its query uses.

export * from "./core/calendar/index.js";
export * from "./core/functions/index.js";
export * from "./core/patterns/index.js";
export { type Bytes, binaryToString, encodeUtf8 } from "./core/values/binary.js";
export * from "./core/values/casts.js";
export {
  dateToText,
  dateToTimestamp,
  daysBetween,
  lastDayOfMonth,
  makeDate,
  shiftDate,
  textToDate,
  timestampToDate,
} from "./core/values/date.js";
export { type Faults, skipRejected, UNREPORTED } from "./core/values/faults.js";
export * from "./core/values/float.js";
export { doubleToText, floatToText } from "./core/values/float-text.js";
export * from "./core/values/int.js";
export {
  addIntervals,
  addIntervalTotals,
  compareIntervals,
  divideInterval,
  type Interval,
  intervalKey,
  intervalMean,
  intervalTotal,
  makeInterval,
  multiplyInterval,
  negateInterval,
  shiftByInterval,
  subtractIntervals,
  subtractTimestamps,
} from "./core/values/interval.js";
export { intervalToText, textToInterval } from "./core/values/interval-text.js";
export * from "./core/values/list.js";
export * from "./core/values/logic.js";
export * from "./core/values/long.js";
export * from "./core/values/nested.js";
export * from "./core/values/precise.js";
export { QUIET_FAULT } from "./core/values/quiet-fault.js";
export * from "./core/values/string.js";
export * from "./core/values/sums.js";
export { compareTimestamps, millisOf, type Timestamp, timestampToIso } from "./core/values/timestamp.js";
export { UserFunction } from "./core/values/user-function.js";
export type { FlowDefinition } from "./engine/definition.js";
export type { Scan } from "./formats/events/batch.js";
export * from "./formats/events/index.js";
export * from "./formats/index.js";
export { withAdvice } from "./formats/inferred/hints.js";
export { withNewFieldWarning } from "./formats/inferred/new-fields.js";
export { NewKeys } from "./formats/inferred/new-keys.js";
export type { CurrentTable } from "./formats/writing/changes.js";
export * from "./operators/aggregates/index.js";
export type { FlowContext } from "./operators/context.js";
export * from "./operators/index.js";
export type { FlowProgram } from "./operators/program.js";
export type { FileOrder } from "./operators/watermarks/file-order.js";
export type { WatermarkGenerator } from "./operators/watermarks/generator.js";
export { slowestOf } from "./operators/watermarks/progress.js";
export { WatermarkPropagator } from "./operators/watermarks/propagator.js";
