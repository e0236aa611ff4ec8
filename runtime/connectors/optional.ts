// The connectors that a flow has only if its script, or `--with`, names them. Each is exported under that name.
export { alertmanager, slack } from "./http/notifiers.js";
export { kafka } from "./kafka/index.js";
export { prometheus } from "./prometheus/index.js";
