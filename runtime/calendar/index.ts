export { extractPart, truncateTime } from "./parts.js";
export { inZoneNamed, TimeParser } from "./time-parser.js";
export { TimeReader } from "./time-reader.js";
export { timeFormatter } from "./write-pattern.js";
export { zoneNamed } from "./zone.js";
