export { jsonFraming } from "./framing.js";
export { jsonValueAt } from "./json-value.js";
export { JsonObjects } from "./objects.js";
export { jsonInPlace, jsonInt, jsonList, jsonLong, jsonScalar, jsonText, jsonTime } from "./values.js";
