// The functions that make one text of several values.

import { joinItems } from "../../../runtime/core/functions/growth.js";
import { binary, type Code, call, chain, code, conditional } from "../../codegen/code.js";
import { listOf } from "../../types/signature.js";
import { nullable } from "../../types/type.js";
import type { Callable, FunctionDefinition } from "../implementation.js";

const STRING = nullable("STRING");

/** The overload of `concat` for values that are not lists. */
export const CONCAT_TEXT: Omit<Callable, "name"> = {
  signature: { parameters: [], rest: STRING, result: STRING },
  implement: () => ({
    fails: true,
    takesNull: true,
    emit: (items, site) => call("joinItems", code`[${items}]`, "", null, site.fault()),
    evaluate: (items, fault) => joinItems(items as (string | null)[], "", null, fault),
  }),
};

export const JOINING_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "concat_ws",
    help: "The values that are not NULL as text, with the separator between them",
    signature: { parameters: [STRING, STRING], rest: STRING, result: STRING },
    implement: () => ({
      fails: true,
      takesNull: true,
      namesArguments: true,
      emit: ([separator, ...items], site) =>
        conditional(
          binary(separator as Code, "===", null),
          null,
          call("joinItems", code`[${items}]`, separator as Code, null, site.fault()),
        ),
      evaluate: ([separator, ...items], fault) =>
        separator === null ? null : joinItems(items as (string | null)[], separator as string, null, fault),
    }),
  },
  {
    name: "array_to_string",
    help: "The items as text, with the separator between them. NULL is left out, unless a text is given for it",
    signature: { parameters: [listOf(STRING), STRING], optional: [STRING], result: STRING },
    implement: () => ({
      fails: true,
      takesNull: true,
      namesArguments: true,
      emit([list, separator, forNull], site) {
        const absent = chain(
          "||",
          [list, separator].map((given) => binary(given as Code, "===", null)),
        );
        return conditional(
          absent,
          null,
          call("joinItems", list as Code, separator as Code, forNull ?? null, site.fault()),
        );
      },
    }),
  },
];
