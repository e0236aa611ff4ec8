export { jsonFraming } from "./framing.js";
export { jsonValueAt } from "./json-value.js";
export { JsonObjects } from "./objects.js";
export { jsonInt, jsonList, jsonLong, jsonScalar, jsonText } from "./values.js";
