// The connectors that a flow has only if its script, or `--with`, names them. Each is exported under that name.

export { forward } from "./forward/index.js";
export { alertmanager, slack } from "./http/notifiers.js";
export { http } from "./http/receiver.js";
export { kafka } from "./kafka/index.js";
export { otlp } from "./otlp/index.js";
export { postgres } from "./postgres/index.js";
export { prometheus } from "./prometheus/index.js";
export { files } from "./rolling-files/index.js";
export { s3 } from "./s3/index.js";
