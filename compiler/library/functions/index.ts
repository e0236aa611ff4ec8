import type { FunctionDefinition } from "../implementation.js";
import { EVENT_FUNCTIONS } from "./event.js";
import { LIST_FUNCTIONS } from "./list.js";
import { SCALAR_FUNCTIONS } from "./scalar.js";

export const PLAIN_FUNCTIONS: readonly FunctionDefinition[] = [
  ...EVENT_FUNCTIONS,
  ...LIST_FUNCTIONS,
  ...SCALAR_FUNCTIONS,
];
