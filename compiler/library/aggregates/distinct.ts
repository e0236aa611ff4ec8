// DISTINCT: the values are tallied, and the aggregate is worked out from the different ones when its result is needed.
import type { Type } from "../../../runtime/core/values/type.js";
import { binary, type Code, call, code, conditional } from "../../codegen/code.js";
import { keyOf } from "../../codegen/stored-values.js";
import { typeOf } from "../../codegen/types.js";
import type { AggregateCall, Expr } from "../../ir/plan.js";
import { hasOrder, isNested, required, withNullability } from "../../types/type.js";
import type { Accumulator, ResultSite, Sample } from "../accumulators.js";
import { promotion } from "../promotions.js";
import { orderBy } from "../sort-order.js";
import type { MultisetAggregate } from "./definition.js";

export const DISTINCT_COUNT: MultisetAggregate = {
  role: "values",
  key: ({ value, type }) => keyOf([value], [type]),
  result: (tally, group) => code`${tally}.distinct(${group})`,
};

/** How values of a type are kept in a tally that must give them back. */
export interface Keying extends Pick<MultisetAggregate, "role" | "key"> {
  readonly keyType: Type;
  /** The key is not NULL. */
  value(key: Code): Code;
}

export function keyingOf(type: Type): Keying {
  const present = withNullability(type, false);
  if (isNested(type)) {
    const value = (key: Code): Code => code`unpackValue<${typeOf(present)}>(${key})`;
    return {
      role: "packed values",
      keyType: required("STRING"),
      key: (sample) => call("packValue", sample.value),
      value,
    };
  }
  const { role, key } = DISTINCT_COUNT;
  if (type.kind !== "INTERVAL") return { role, key, keyType: present, value: (same) => same };
  return { role, key, keyType: required("TIMESTAMP"), value: (length) => call("subtractTimestamps", length, 0) };
}

/** The result of an accumulator that is given each of the items in turn. */
export function accumulated(
  inner: Accumulator,
  items: Code,
  sampleOf: (item: Code) => Pick<Sample, "value" | "type">,
  site: ResultSite,
): Code {
  const { block, setup } = site.row;
  const fields = inner.fields.map(({ role, type, initial }) => {
    const name = setup.names.fresh(role || "total");
    block.add(code`let ${name} = ${initial} as ${type};`);
    return name;
  });
  const item = setup.names.fresh("item");
  const assign = (field: number, value: Code): Code => code`${fields[field] as Code} = ${value};`;
  const sample: Sample = { ...sampleOf(item), timestamp: code`0`, by: item, keys: [], assign };
  block.nest(code`for (const ${item} of ${items}) {`).add(...inner.add(fields, sample));
  return inner.result(fields, site);
}

/**
 * The accumulator, or with DISTINCT, its result over the different values. As in PostgreSQL, those are sorted, which
 * also makes a floating total the same in every run. The one key of an ORDER BY is the argument before its promotion.
 */
export function unlessDistinct(
  inner: Accumulator,
  { argument, distinct, order }: AggregateCall,
  keepsNull: boolean = false,
): Accumulator | MultisetAggregate {
  if (!distinct) return inner;
  const { type } = argument as Expr;
  const [sorted = { expr: argument as Expr, descending: false, nullsFirst: false }] = order ?? [];
  const { role, key, keyType, value } = keyingOf(sorted.expr.type);
  const mayBeNull = keepsNull && type.nullable;
  const unlessNull = (given: Code, made: Code): Code =>
    mayBeNull && made !== given ? conditional(binary(given, "===", null), null, made) : made;
  const [left, right] = [code`left`, code`right`];
  const compare = hasOrder(sorted.expr.type)
    ? orderBy([sorted], [left], [right])
    : orderBy([{ ...sorted, expr: { ...sorted.expr, type: required("STRING") } }], [left], [right]);
  return {
    role: keepsNull ? `${role} and null` : role,
    input: sorted.expr,
    key: (sample) => unlessNull(sample.value, key(sample)),
    result(tally, group, site) {
      const keys = code`${tally}.keys<${typeOf(withNullability(keyType, mayBeNull))}>(${group})`;
      const decoded = (list: Code): Code =>
        value(left) === left ? list : code`${list}.map((${left}) => ${unlessNull(left, value(left))})`;
      const inOrder = (list: Code): Code => code`${list}.sort((${left}, ${right}) => ${compare})`;
      const values = hasOrder(sorted.expr.type) ? inOrder(decoded(keys)) : decoded(inOrder(keys));
      const promoted = (item: Code): Code => unlessNull(item, promotion(sorted.expr.type, type).emit([item], site));
      return accumulated(inner, values, (item) => ({ value: promoted(item), type }), site);
    },
  };
}
