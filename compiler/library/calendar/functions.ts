import type { FunctionDefinition } from "../implementation.js";

export const TIME_FUNCTIONS: readonly FunctionDefinition[] = [];
