export { EventPattern } from "../../formats/regex/event-pattern.js";
export { LikePattern, LikePatterns } from "./like.js";
export { TextPattern } from "./text-pattern.js";
