export { ageAt, unitsBegun, wholeUnits } from "./differences.js";
export { extractOfInterval } from "./interval-fields.js";
export { fromLocalTime, makeTimestamp, secondsToTimestamp, toLocalTime } from "./local-time.js";
export { extractPart, truncateTime } from "./parts.js";
export { bucketFromOrigin, bucketInZone, bucketWithOffset } from "./time-bucket.js";
export { timeFormatter } from "./write-pattern.js";
export { zoneNamed } from "./zone.js";
