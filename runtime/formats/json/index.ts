export {
  anyToJson,
  isValidJson,
  jsonArrayLength,
  jsonArrayOf,
  jsonObjectKeys,
  jsonObjectOf,
  jsonPart,
  jsonPartText,
  jsonTypeName,
  textToJson,
} from "./documents.js";
export { FieldKeys } from "./field-keys.js";
export { jsonFraming } from "./framing.js";
export { jsonValueAt } from "./json-value.js";
export { jsonMap, jsonStruct, jsonWhole } from "./nested-values.js";
export { JsonObjects } from "./objects.js";
export { jsonColumnText, jsonToValue } from "./typed.js";
export { withKeyReview } from "./unseen-keys.js";
export { jsonInPlace, jsonInt, jsonList, jsonLong, jsonScalar, jsonText, jsonTime } from "./values.js";
