export * from "./deviation.js";
export * from "./distinct-sketch.js";
export * from "./percentile.js";
export { Tally } from "./tally.js";
