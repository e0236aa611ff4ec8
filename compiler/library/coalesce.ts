import { variable } from "../types/signature.js";
import type { FunctionDefinition } from "./implementation.js";

const ANYTHING = variable("a", "ANY");

export const COALESCE: FunctionDefinition = {
  name: "coalesce",
  help: "The first argument that is not NULL. Those after it are not evaluated",
  signature: { parameters: [ANYTHING], rest: ANYTHING, result: ANYTHING },
  validate: ({ types, result }) => ({ ...result, nullable: types.every((type) => type.nullable) }),
  implement: () => ({
    takesNull: true,
    emit() {
      throw new Error("coalesce is emitted as branches");
    },
    evaluate: (args) => args.find((arg) => arg !== null) ?? null,
  }),
};
