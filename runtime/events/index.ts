export type { EventBatch } from "./batch.js";
export { aheadWarning, columnTime, hasSourceTime, impliedTime, sourceTime } from "./event-time.js";
export { orGzipped } from "./gzip.js";
export { type InPlace, textIn } from "./in-place.js";
export { linesFrom } from "./multiline.js";
export { textFraming } from "./text-framing.js";
