export { extractPart, truncateTime } from "./parts.js";
export { timeFormatter } from "./write-pattern.js";
export { zoneNamed } from "./zone.js";
