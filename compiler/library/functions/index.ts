import type { FunctionDefinition } from "../implementation.js";
import { CHOICE_FUNCTIONS } from "./choice.js";
import { ENCODING_FUNCTIONS } from "./encodings.js";
import { EVENT_FUNCTIONS } from "./event.js";
import { JOINING_FUNCTIONS } from "./joining.js";
import { LIST_FUNCTIONS } from "./list.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { REAL_FUNCTIONS } from "./reals.js";
import { REGEXP_FUNCTIONS } from "./regexp.js";
import { SCALAR_FUNCTIONS } from "./scalar.js";
import { TEMPLATE_FUNCTIONS } from "./templates.js";
import { TEXT_FUNCTIONS } from "./text.js";
import { URL_FUNCTIONS } from "./urls.js";

export const PLAIN_FUNCTIONS: readonly FunctionDefinition[] = [
  ...CHOICE_FUNCTIONS,
  ...ENCODING_FUNCTIONS,
  ...EVENT_FUNCTIONS,
  ...JOINING_FUNCTIONS,
  ...LIST_FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...REAL_FUNCTIONS,
  ...REGEXP_FUNCTIONS,
  ...SCALAR_FUNCTIONS,
  ...TEMPLATE_FUNCTIONS,
  ...TEXT_FUNCTIONS,
  ...URL_FUNCTIONS,
];
