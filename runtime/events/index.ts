export type { EventBatch } from "./batch.js";
export { columnTime, hasSourceTime, sourceTime } from "./event-time.js";
