import type { Type } from "../../../runtime/core/values/type.js";
import { type Code, code } from "../../codegen/code.js";
import { typeOf } from "../../codegen/types.js";
import { listOf, variable } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import { type FunctionDefinition, viaRuntime } from "../implementation.js";

const ITEM = variable("a", "ANY");
const LIST = listOf(ITEM);

export const LIST_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "to_list",
    help: "A list of the arguments",
    signature: { parameters: [], rest: ITEM, result: listOf(ITEM, false) },
    implement: () => ({ takesNull: true, emit: (items) => code`[${items}]` }),
  },
  {
    name: "concat",
    help: "The lists, one after another",
    signature: { parameters: [], rest: LIST, result: LIST },
    implement: (_, result) => ({
      fails: true,
      emit(lists, site) {
        const [item, outcome] = [(result as { element: Type }).element, { ...result, kind: "NULL" } as const].map(
          typeOf,
        );
        return code`joinLists<${item as Code}, ${outcome as Code}>([${lists}], ${site.fault()})`;
      },
    }),
  },
  {
    name: "contains",
    help: "Whether the list holds the value",
    compares: "to test",
    signature: { parameters: [LIST, ITEM], result: nullable("BOOLEAN") },
    implement: () => viaRuntime("listContains"),
  },
  {
    name: "index",
    help: "The item at a place, counted from 0; NULL outside the list",
    signature: { parameters: [LIST, nullable("INT")], result: ITEM },
    nullWhen: "always",
    implement: () => viaRuntime("listItem"),
  },
  {
    name: "size",
    help: "The number of items",
    signature: { parameters: [LIST], result: nullable("INT") },
    implement: () => viaRuntime("listSize"),
  },
];
