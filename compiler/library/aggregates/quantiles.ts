// The aggregates that rank every value.
import { isNumeric, type Type } from "../../../runtime/core/values/type.js";
import { binary, type Code, call, cast, code, conditional } from "../../codegen/code.js";
import { typeOf } from "../../codegen/types.js";
import { constantsOf } from "../../ir/expr.js";
import type { AggregateCall, Expr } from "../../ir/plan.js";
import { type Pattern, variable } from "../../types/signature.js";
import { hasOrder, nullable } from "../../types/type.js";
import { difference } from "../comparison.js";
import type { Callable } from "../implementation.js";
import type { AggregateDefinition, MultisetAggregate } from "./definition.js";
import { keyingOf } from "./distinct.js";

const ORDERED = variable("a", "COMPARABLE");
const DOUBLE = nullable("DOUBLE");

export const CHECK_SHARE: Callable["validate"] = ({ constants: [, share], result, refuse }) => {
  if (typeof share === "number" && share >= 0 && share <= 1) return result;
  return refuse(1, "the share must be a constant from 0 to 1", "the 99th percentile is 0.99");
};

/** `read` gives a key, or NULL, for a Ranking, a share, and whether the order is falling. */
function ranked(
  result: Type,
  aggregate: AggregateCall,
  read: (ranking: Code, share: number, descending: boolean) => Code,
): MultisetAggregate {
  const { argument, parameter = 0.5, rest, distinct, order } = aggregate;
  const { type } = argument as Expr;
  const { role, key, keyType, value } = keyingOf(type);
  const [left, right] = [code`left`, code`right`];
  const sign =
    type.kind === "STRUCT" && hasOrder(type)
      ? difference(value(left), value(right), type)
      : difference(left, right, keyType);
  const compare = code`(${left}: ${typeOf(keyType)}, ${right}: ${typeOf(keyType)}): number => ${sign}`;
  return {
    role,
    key,
    isRanked: true,
    result(tally, group, { row, once }) {
      const method = distinct ? code`distinctRanking` : code`ranking`;
      const ranking = row.define(
        ["ranking"],
        code`${tally}.${method}(${group}, ${once(compare.text, ["compare"], () => compare)})`,
      );
      const values = (rest === undefined ? [parameter] : constantsOf(rest)).map((share) => {
        const found = row.define(["found"], read(ranking, share as number, order?.[0]?.descending ?? false));
        return value(found) === found ? found : conditional(binary(found, "===", null), null, value(found));
      });
      const whole =
        rest === undefined ? (values[0] as Code) : conditional(code`${ranking}.total === 0`, null, code`[${values}]`);
      return cast(whole, typeOf(result));
    },
  };
}

function discrete(result: Type, aggregate: AggregateCall): MultisetAggregate {
  return ranked(result, aggregate, (...args) => call("discreteQuantile", ...args));
}

function continuous(result: Type, aggregate: AggregateCall): MultisetAggregate {
  const between = aggregate.argument?.type.kind === "DOUBLE" ? code`numberBetween` : code`timeBetween`;
  return ranked(result, aggregate, (...args) => call("continuousQuantile", ...args, between));
}

/** The type of a value between two of this type, if there are such values. */
function typeBetween(type: Type | undefined): Type | undefined {
  if (type === undefined || type.kind === "NULL" || isNumeric(type)) return DOUBLE;
  if (type.kind === "INTERVAL") return nullable("INTERVAL");
  return type.kind === "TIMESTAMP" || type.kind === "DATE" ? nullable("TIMESTAMP") : undefined;
}

/** Numbers take the first signature, and times and intervals their own. */
function interpolating(definition: AggregateDefinition, otherwise?: Pattern): AggregateDefinition {
  return {
    ...definition,
    inDoubles: true,
    overloadFor([type]) {
      const value = typeBetween(type) ?? otherwise;
      if (value === DOUBLE || value === undefined) return undefined;
      return {
        ...definition,
        signature: { parameters: definition.signature.parameters.with(0, value), result: value },
      };
    },
  };
}

const RANKING = { nullWhen: "arguments", distinct: "drops repeats", order: "ranks" } as const;
const NUMBER = variable("a", "NUMERIC");

export const QUANTILE_AGGREGATES: readonly AggregateDefinition[] = [
  interpolating(
    {
      ...RANKING,
      name: "median",
      help: "The middle value, or halfway between the two in the middle; of texts, the lesser of those",
      signature: { parameters: [NUMBER], result: DOUBLE },
      method: (result, aggregate) => (typeBetween(result) === undefined ? discrete : continuous)(result, aggregate),
    },
    ORDERED,
  ),
  interpolating({
    ...RANKING,
    name: "percentile_cont",
    aliases: ["quantile_cont", "percentile"],
    help: "The value at the share `p` of the way from the least to the greatest, interpolated between its two neighbours",
    signature: { parameters: [NUMBER, DOUBLE], result: DOUBLE },
    validate: CHECK_SHARE,
    method: continuous,
  }),
  {
    ...RANKING,
    name: "percentile_disc",
    aliases: ["quantile_disc", "quantile"],
    help: "The least value with at least the share `p` of all at or below it",
    signature: { parameters: [ORDERED, DOUBLE], result: ORDERED },
    validate: CHECK_SHARE,
    method: discrete,
  },
  {
    ...RANKING,
    name: "mode",
    help: "The most frequent value; of several such, the least",
    signature: { parameters: [variable("a", "ANY")], result: variable("a", "ANY") },
    method: (result, aggregate) =>
      ranked(result, aggregate, (ranking, _, descending) => call("modeOf", ranking, descending)),
  },
];
