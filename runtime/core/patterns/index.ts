export { LikePattern, LikePatterns } from "./like.js";
export { TextPattern } from "./text-pattern.js";
