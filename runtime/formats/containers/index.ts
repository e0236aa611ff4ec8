export { containerFraming } from "./framing.js";
export { ContainerLine, keepingMisfits } from "./line.js";
