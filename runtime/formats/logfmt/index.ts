export { LogfmtPairs } from "./pairs.js";
export { logfmtBoolean, logfmtInPlace, logfmtInt, logfmtLong, logfmtText, logfmtTime, logfmtValue } from "./values.js";
