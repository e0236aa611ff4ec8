export { TimeReader } from "./time-reader.js";
