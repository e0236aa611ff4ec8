import type { FunctionDefinition } from "../implementation.js";
import { CHOICE_FUNCTIONS } from "./choice.js";
import { EVENT_FUNCTIONS } from "./event.js";
import { LIST_FUNCTIONS } from "./list.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { REGEXP_FUNCTIONS } from "./regexp.js";
import { SCALAR_FUNCTIONS } from "./scalar.js";
import { TEXT_FUNCTIONS } from "./text.js";

export const PLAIN_FUNCTIONS: readonly FunctionDefinition[] = [
  ...CHOICE_FUNCTIONS,
  ...EVENT_FUNCTIONS,
  ...LIST_FUNCTIONS,
  ...NUMBER_FUNCTIONS,
  ...REGEXP_FUNCTIONS,
  ...SCALAR_FUNCTIONS,
  ...TEXT_FUNCTIONS,
];
