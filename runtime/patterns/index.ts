export { EventPattern } from "./event-pattern.js";
export { LikePattern, LikePatterns } from "./like.js";
export { TextPattern } from "./text-pattern.js";
