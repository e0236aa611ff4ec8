export { toLowerCase, toUpperCase } from "./letter-case.js";
export { textEndsWith, textIncludes, textStartsWith } from "./search.js";
