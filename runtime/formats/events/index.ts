export { orGzipped } from "../compression/gunzip.js";
export { linesFrom } from "../framing/multiline.js";
export { textFraming } from "../framing/text-framing.js";
export type { EventBatch } from "./batch.js";
export { DecodedText, EventDecoder, EventEncoder } from "./decoded.js";
export { aheadWarning, columnTime, hasSourceTime, impliedTime, sourceTime } from "./event-time.js";
export { type InPlace, textIn } from "./in-place.js";
export type { Segment } from "./segment.js";
