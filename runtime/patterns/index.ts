export { EventPattern } from "./event-pattern.js";
