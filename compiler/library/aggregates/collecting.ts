// The aggregates that depend on the order of their values: they collect them, or choose the first or the last.

import type { Type } from "../../../runtime/core/values/type.js";
import { binary, type Code, call, cast, chain, code, conditional, not } from "../../codegen/code.js";
import { detached } from "../../codegen/stored-values.js";
import { typeOf } from "../../codegen/types.js";
import { constantsOf } from "../../ir/expr.js";
import type { AggregateCall, Expr, SortExpr } from "../../ir/plan.js";
import { listOf, variable } from "../../types/signature.js";
import { nullable, withNullability } from "../../types/type.js";
import { type Accumulator, firstField, type Sample } from "../accumulators.js";
import { TO_JSON } from "../nested.js";
import { orderBy } from "../sort-order.js";
import type { AggregateDefinition, MultisetAggregate } from "./definition.js";
import { accumulated, unlessDistinct } from "./distinct.js";

const ANYTHING = variable("a", "ANY");
const STRING = nullable("STRING");

function orNull(type: Type): Code {
  return typeOf(withNullability(type, true));
}

function detachedKeys({ keys }: Sample, order: readonly SortExpr[]): Code[] {
  return order.map(({ expr }, index) => detached(keys[index] as Code, expr.type));
}

function collecting(item: Code, itemOf: (sample: Sample) => Code, result: Accumulator["result"]): Accumulator {
  return {
    fields: [{ role: "", type: code`Rope<${item}> | null`, initial: null, copy: code`itemsOfRope` }],
    add: ([rope], sample) => [code`${rope as Code} = addToRope<${item}>(${rope as Code}, ${itemOf(sample)});`],
    merge: ([a], [b]) => [call("joinRopes", a as Code, b as Code)],
    result: ([rope], site) => result([code`itemsOfRope<${item}>(${rope as Code})`], site),
  };
}

/** The accumulator, given the values as the call's DISTINCT and ORDER BY say. Ties stay in the order of their arrival. */
function inOrder(inner: Accumulator, call: AggregateCall, keepsNull: boolean): Accumulator | MultisetAggregate {
  const { order, distinct } = call;
  if (order === undefined || distinct) return unlessDistinct(inner, call, keepsNull);
  const type = withNullability((call.argument as Expr).type, keepsNull);
  const keysOf = (entry: Code): Code[] => order.map((_, index) => code`${entry}[${index + 1}]`);
  const compare = code`(left, right) => ${orderBy(order, keysOf(code`left`), keysOf(code`right`))}`;
  return collecting(
    code`[${[typeOf(type), ...order.map(({ expr }) => orNull(expr.type))]}]`,
    (sample) => code`[${[detached(sample.value, type), ...detachedKeys(sample, order)]}]`,
    ([entries], site) =>
      accumulated(
        inner,
        code`${entries as Code}?.sort(${compare}) ?? []`,
        (entry) => ({ value: code`${entry}[0]`, type }),
        site,
      ),
  );
}

/** `result` is given the list of the values, or NULL if there are none. */
function listing(call: AggregateCall, result: Accumulator["result"]): Accumulator | MultisetAggregate {
  const { type } = call.argument as Expr;
  return inOrder(
    collecting(orNull(type), ({ value }) => detached(value, type), result),
    call,
    true,
  );
}

function joining(separator: string): Accumulator {
  return {
    fields: [{ role: "", type: code`string | null`, initial: null }],
    add: ([text], { value }) => [
      code`${text as Code} = ${call("appendText", text as Code, separator, call("detach", value))};`,
    ],
    merge: ([a], [b]) => [call("appendText", a as Code, separator, b as Code)],
    result: ([text], { fault }) => call("joinedText", text as Code, fault()),
  };
}

/** The value that is first, or last, by the keys and then by its arrival. `keysOf` gives a sample's keys. */
export function choosing(
  type: Type,
  end: "first" | "last",
  order: readonly SortExpr[],
  keysOf = ({ keys }: Sample): readonly Code[] => keys,
): Accumulator {
  /** Whether a later value takes the place of the one that has been chosen. */
  function replaces(keys: readonly Code[], [, isChosen, ...chosen]: readonly Code[]): Code[] {
    if (order.length === 0) return end === "first" ? [not(isChosen as Code)] : [];
    return [
      chain("||", [not(isChosen as Code), binary(orderBy(order, keys, chosen), end === "first" ? "<" : ">=", 0)]),
    ];
  }
  return {
    fields: [
      { role: "", type: orNull(type), initial: null },
      { role: "is chosen", type: code`boolean`, initial: false },
      ...order.map(({ expr }, index) => ({ role: `key ${index + 1}`, type: orNull(expr.type), initial: null })),
    ],
    add(fields, sample) {
      const keys = keysOf(sample);
      const values = [detached(sample.value, type), code`true`, ...detachedKeys({ ...sample, keys }, order)];
      const stores = values.map((value, index) => sample.assign(index, value));
      const [test] = replaces(keys, fields);
      return test === undefined
        ? stores
        : [code`if (${test}) {\n  ${stores.reduce((all, store) => code`${all}\n  ${store}`)}\n}`];
    },
    takesSecond: (a, [, isChosen, ...keys]) => chain("&&", [isChosen as Code, ...replaces(keys, a)]),
    result: firstField(type),
  };
}

function endmost(name: string, end: "first" | "last", keepsNull: boolean, help: string): AggregateDefinition {
  return {
    name,
    help,
    signature: { parameters: [ANYTHING], result: ANYTHING },
    keepsNull,
    order: "orders",
    method: (type, { order = [] }) => choosing(type, end, order),
  };
}

function byExtreme(name: string, descending: boolean, help: string): AggregateDefinition {
  return {
    name,
    aliases: [name.replace("_", "")],
    help,
    signature: { parameters: [ANYTHING, variable("b", "COMPARABLE")], result: ANYTHING },
    nullWhen: "arguments",
    takesPairs: true,
    order: "is refused",
    method: (type, { by }) =>
      choosing(type, "first", [{ expr: by as Expr, descending, nullsFirst: false }], (sample) => [sample.by]),
  };
}

export const COLLECTING_AGGREGATES: readonly AggregateDefinition[] = [
  {
    name: "string_agg",
    aliases: ["listagg", "group_concat"],
    help: "The values as one text, with a constant separator, or a comma, between them",
    signature: { parameters: [STRING], optional: [STRING], result: STRING },
    validate: ({ constants, result, refuse }) =>
      constants.length > 1 && constants[1] === undefined
        ? refuse(1, "the separator must be a constant", "join it to the value with ||")
        : result,
    distinct: "drops repeats",
    order: "orders",
    method(_, call) {
      const [separator = ","] = constantsOf(call.rest ?? []);
      return inOrder(joining(String(separator ?? "")), call, false);
    },
  },
  {
    name: "array_agg",
    aliases: ["list"],
    help: "A list of the values, with any NULLs",
    signature: { parameters: [ANYTHING], result: listOf(ANYTHING) },
    widened: (type) => withNullability(type, false),
    keepsNull: true,
    distinct: "drops repeats",
    order: "orders",
    method: (result, call) => listing(call, ([items]) => cast(items as Code, typeOf(result))),
  },
  {
    name: "json_agg",
    aliases: ["jsonb_agg", "json_group_array"],
    help: "As `array_agg`, as JSON",
    signature: { parameters: [ANYTHING], result: nullable("JSON") },
    keepsNull: true,
    distinct: "drops repeats",
    order: "orders",
    method(result, call) {
      const element = withNullability((call.argument as Expr).type, true);
      const { emit } = TO_JSON.implement([{ kind: "LIST", element, nullable: false }], result, []);
      return listing(call, ([items], site) => {
        const list = site.row.define(["items"], items as Code);
        return conditional(binary(list, "===", null), null, emit([list], site));
      });
    },
  },
  endmost("first", "first", true, "The first value, even if it is NULL"),
  endmost("last", "last", true, "The last value, even if it is NULL"),
  endmost("any_value", "first", false, "The first value that is not NULL"),
  byExtreme("arg_max", true, "As `max_by`, but of several such, the first to come"),
  byExtreme("arg_min", false, "As `min_by`, but of several such, the first to come"),
];
