import { seriesLength } from "../../../runtime/core/functions/lists.js";
import type { Long } from "../../../runtime/core/values/long.js";
import type { Type } from "../../../runtime/core/values/type.js";
import type { RuntimeName } from "../../codegen/code.js";
import { type Code, call, code } from "../../codegen/code.js";
import { equalityForm } from "../../codegen/stored-values.js";
import { typeOf } from "../../codegen/types.js";
import { listOf, variable } from "../../types/signature.js";
import { nullable, required } from "../../types/type.js";
import type { Implementation } from "../implementation.js";
import { type FunctionDefinition, fallible, refuseIf, viaRuntime } from "../implementation.js";
import { comparator } from "../sort-order.js";
import { firstIs, overloaded, rearranged, total } from "./definitions.js";
import { CONCAT_TEXT } from "./joining.js";

const ITEM = variable("a", "ANY");
const LIST = listOf(ITEM);

const ORDERED = variable("a", "COMPARABLE");
const STRING = nullable("STRING");
const INT = nullable("INT");
const BIGINT = nullable("BIGINT");

export const SIZE: FunctionDefinition = {
  name: "size",
  help: "The number of items",
  signature: { parameters: [LIST], result: INT },
  implement: () => viaRuntime("listSize"),
};

function searching(name: RuntimeName, types: readonly Type[]): Implementation {
  const { evaluate } = viaRuntime(name);
  return { evaluate, emit: (args) => call(name, ...args.map((arg, index) => equalityForm(arg, types[index] as Type))) };
}

function overlapping(name: string, runtimeName: RuntimeName, help: string): FunctionDefinition {
  return {
    name,
    help,
    signature: { parameters: [LIST, LIST], result: nullable("BOOLEAN") },
    nullWhen: "arguments",
    implement: (types) => ({ emit: searching(runtimeName, types).emit }),
  };
}

/** The start, the stop and the step. */
function withDefaults<T>(args: readonly T[]): (T | number)[] {
  return [...(args.length === 1 ? [0] : []), ...args, ...(args.length < 3 ? [1] : [])];
}

function series(name: string, inclusive: boolean, help: string): FunctionDefinition {
  return {
    name,
    help,
    signature: { parameters: [BIGINT], optional: [BIGINT, BIGINT], result: listOf(required("BIGINT")) },
    validate(use) {
      if (use.constants.some((value) => value === undefined || value === null)) return use.result;
      const [start, stop, step] = withDefaults(use.constants) as [Long, Long, Long];
      return refuseIf(seriesLength(start, stop, step, inclusive), use);
    },
    implement: () => rearranged(fallible("seriesOf", inclusive), withDefaults),
  };
}

export const LIST_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "to_list",
    help: "A list of the arguments",
    signature: { parameters: [], rest: ITEM, result: listOf(ITEM, false) },
    implement: () => ({ takesNull: true, emit: (items) => code`[${items}]` }),
  },
  overloaded(
    {
      name: "concat",
      help: "The values that are not NULL as one text; or lists, one after another",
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
    (types) => types.every(({ kind }) => kind !== "LIST") && types.some(({ kind }) => kind !== "NULL"),
    CONCAT_TEXT,
  ),
  overloaded(
    {
      name: "contains",
      help: "Whether the list holds the value, or the first text the second",
      compares: "to test",
      signature: { parameters: [LIST, ITEM], result: nullable("BOOLEAN") },
      implement: (types) => searching("listContains", types),
    },
    firstIs("STRING"),
    {
      signature: { parameters: [STRING, STRING], result: nullable("BOOLEAN") },
      nullWhen: "arguments",
      implement: () => viaRuntime("textIncludes"),
    },
  ),
  {
    name: "index",
    help: "The item at a place, counted from 0; NULL outside the list",
    signature: { parameters: [LIST, nullable("INT")], result: ITEM },
    nullWhen: "always",
    implement: () => viaRuntime("listItem"),
  },
  SIZE,
  {
    name: "array_length",
    help: "The number of items. With the dimension 1, it is NULL for an empty list",
    signature: { parameters: [LIST], optional: [INT], result: INT },
    validate: ({ constants, result, refuse }) =>
      constants.length > 1 && constants[1] !== 1 ? refuse(1, "the dimension must be 1") : result,
    implement: ({ length }) =>
      length > 1 ? rearranged(viaRuntime("sizeUnlessEmpty"), (args) => args.slice(0, 1)) : viaRuntime("listSize"),
  },
  {
    name: "array_position",
    help: "Where the value first is in the list, counted from 1; NULL if it is not there",
    compares: "to test",
    signature: { parameters: [LIST, ITEM], result: INT },
    implement: (types) => ({ ...searching("placeInList", types), takesNull: true }),
  },
  {
    name: "list_distinct",
    help: "Each different item that is not NULL, in the order of their first places",
    signature: { parameters: [LIST], result: LIST },
    implement: (_, result) => ({
      namesArguments: true,
      emit: ([list]) => call("distinctItems", list as Code, equalityForm(list as Code, result)),
    }),
  },
  overlapping(
    "list_has_all",
    "hasAllItems",
    "Whether the first list holds each item of the second that is not NULL; also `a @> b` and `b <@ a`",
  ),
  overlapping("list_has_any", "hasAnyItem", "Whether the lists share an item that is not NULL; also `a && b`"),
  total("list_reverse", "reversedItems", { parameters: [LIST], result: LIST }, "The items, from the last to the first"),
  {
    name: "list_sort",
    help: "The items in rising order, or with `'DESC'` in falling order, and then any NULLs",
    signature: { parameters: [listOf(ORDERED)], optional: [STRING], result: listOf(ORDERED) },
    nullWhen: "arguments",
    validate: ({ constants, result, refuse }) =>
      constants.length < 2 || /^(?:a|de)sc$/i.test(String(constants[1]))
        ? result
        : refuse(1, "the order must be 'ASC' or 'DESC'"),
    implement: (_, result, [, order]) => ({
      emit([list], site) {
        const compare = comparator((result as { element: Type }).element, /desc/i.test(String(order)));
        return call(
          "sortedItems",
          list as Code,
          site.once(compare.text, ["compare"], () => compare),
        );
      },
    }),
  },
  series("range", false, "The integers from `start`, or from 0, up to `stop` but without it"),
  series("generate_series", true, "As `range`, but with `stop`"),
];
