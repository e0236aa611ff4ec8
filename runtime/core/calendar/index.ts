export { TimeReader } from "../../formats/times/time-reader.js";
export { extractPart, truncateTime } from "./parts.js";
export { inZoneNamed, TimeParser } from "./time-parser.js";
export { timeFormatter } from "./write-pattern.js";
export { zoneNamed } from "./zone.js";
