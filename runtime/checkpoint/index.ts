// What the engine loads for a flow that has state.
export { finish } from "./finish.js";
export { resume } from "./resume.js";
export { StateStore } from "./store.js";
