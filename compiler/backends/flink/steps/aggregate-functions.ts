// Each aggregate, in terms of Flink's.

import type { Type } from "../../../../runtime/core/values/type.js";
import { isNumeric } from "../../../../runtime/core/values/type.js";
import type { AggregateCall } from "../../../ir/plan.js";
import { scaleOf } from "../../../types/promotion.js";
import { isFloating } from "../../../types/type.js";
import { narrowed, widened } from "../expressions/arithmetic.js";
import type { Site } from "../expressions/call.js";
import { asKey, isNotANumber } from "../expressions/comparison.js";
import { fitted, preciseQuotient } from "../expressions/precise.js";
import { all, choice, clauses, type Sql, sql, token } from "../sql/fragment.js";
import { flinkType } from "../sql/types.js";

/** How many digits a row's number is written with. */
const NUMBER_DIGITS = 19;

export interface AggregateUse extends Site {
  readonly name: string;
  /** A column; `*` for `count(*)`. */
  readonly value: Sql;
  readonly type: Type;
  readonly result: Type;
  /** The argument's type before it was made a DOUBLE. */
  readonly writtenType: Type;
  readonly distinct: boolean;
  readonly parameter: number;
  readonly call: AggregateCall;
  readonly filters: readonly Sql[];
  /** A column with the row's number among those of its group, in time order. */
  readonly rowNumber: Sql;
  /** The call will have OVER after it, and so cannot have FILTER. */
  readonly isFramed?: true;
  /** Gives the value, over the whole window, of a call of the aggregate of Flink's that has this name. */
  apply(name: string, call: Sql): Sql;
}

function applied(
  name: string,
  argument: Sql,
  { filters, apply, isFramed }: AggregateUse,
  ...more: readonly Sql[]
): Sql {
  const [call, conditions] = [sql`${token(name)}(${argument})`, [...filters, ...more]];
  if (isFramed && conditions.length > 0)
    return apply(name, sql`${token(name)}(${choice([[all(conditions), argument.text === "*" ? 1 : argument]])})`);
  return apply(name, conditions.length === 0 ? call : clauses([call, sql`FILTER (WHERE ${all(conditions)})`]));
}

function count(use: AggregateUse): Sql {
  return applied("COUNT", use.value, use);
}

function refuseUse({ name, refuse }: AggregateUse, use: string): Sql {
  return refuse(`Flink has nothing that does what ${name} does ${use}`);
}

function total(use: AggregateUse): Sql {
  const { value, type } = use;
  // In windows that overlap, Flink's SUM(DISTINCT x) stops the job.
  if (use.distinct) return refuseUse(use, "with DISTINCT");
  if (!isFloating(type)) return applied("SUM", type.kind === "PRECISE" ? value : widened(value, type), use);
  use.warn("Flink adds FLOAT and DOUBLE values with no care for rounding, so a total may differ in its last digits");
  return applied("SUM", type.kind === "FLOAT" ? sql`CAST(${value} AS DOUBLE)` : value, use);
}

function asFloating(value: Sql, { kind }: Type): Sql {
  return kind === "FLOAT" ? sql`CAST(${value} AS FLOAT)` : value;
}

/** A total beyond 2^53 would be rounded before it was divided, so its mean is worked out in decimal digits. */
function integerMean(sum: Sql, number: Sql): Sql {
  const whole = (value: Sql): Sql => sql`CAST(${value} AS DECIMAL(19, 0))`;
  // Beside an integer, MOD would cut the sum to that type.
  const rest = sql`MOD(${sum}, ${whole(number)})`;
  const fraction = sql`CAST(${whole(rest)} / ${whole(number)} AS DECIMAL(19, 18))`;
  const digits = sql`CAST(${whole(sql`(${sum} - ${rest}) / ${number}`)} + ${fraction} AS STRING)`;
  return choice(
    [[sql`ABS(${sum}) <= ${Number.MAX_SAFE_INTEGER}`, sql`CAST(${sum} AS DOUBLE) / ${number}`]],
    sql`CAST(${digits} AS DOUBLE)`,
  );
}

function extreme(use: AggregateUse): Sql {
  const { value, type } = use;
  const name = use.name.toUpperCase();
  if (type.kind === "STRING") return sql`CAST(UNHEX(${applied(name, sql`HEX(${value})`, use)}) AS STRING)`;
  if (!isFloating(type)) return applied(name, value, use);
  const [odd, ordinary] = [isNotANumber(value), sql`NOT ${isNotANumber(value)}`].map((test) =>
    applied(name, value, use, test),
  );
  return sql`COALESCE(${name === "MAX" ? [odd as Sql, ordinary as Sql] : [ordinary as Sql, odd as Sql]})`;
}

/** Flink's own go by the order of arrival, and cannot merge windows. */
function endmost(use: AggregateUse): Sql {
  const { value, type, rowNumber } = use;
  if (type.kind === "LIST") return use.refuse(`Flink has no ${use.name} for a LIST`);
  if (use.call.order !== undefined) return refuseUse(use, "with ORDER BY");
  const text = type.kind === "BINARY" ? sql`HEX(${sql`CAST(${value} AS STRING)`})` : sql`CAST(${value} AS STRING)`;
  const marked = sql`LPAD(CAST(${rowNumber} AS STRING), ${NUMBER_DIGITS}, '0') || ${text}`;
  const found = sql`SUBSTRING(${applied(use.name === "first_value" ? "MIN" : "MAX", marked, use)}, ${NUMBER_DIGITS + 1})`;
  return type.kind === "BINARY" ? sql`UNHEX(${found})` : sql`CAST(${found} AS ${flinkType(type)})`;
}

function countDistinct(use: AggregateUse): Sql {
  return applied("COUNT", sql`DISTINCT ${asKey(use.value, use.type, use)}`, use);
}

/** Of a population if `lost` is 0, and of a sample if it is 1. */
function variance(use: AggregateUse, lost: number): Sql {
  if (use.distinct) return refuseUse(use, "with DISTINCT");
  if (use.writtenType.kind !== "INT") {
    const message =
      "Flink's standard deviation loses its digits where the values are large and close, so a job has one only for INT";
    return use.refuse(message, "CAST the value to INT, in a unit that is small enough");
  }
  const [whole, number] = [sql`CAST(${use.value} AS BIGINT)`, count(use)];
  const [sum, squares] = [whole, sql`${whole} * ${whole}`].map((term) =>
    applied("SUM", sql`CAST(${term} AS DECIMAL(19, 0))`, use),
  );
  const spread = sql`CAST(${number} * ${squares as Sql} - ${sum as Sql} * ${sum as Sql} AS DOUBLE)`;
  return choice([[sql`${number} > ${lost}`, sql`${spread} / ${number} / (${number} - ${lost})`]]);
}

/** The window's value of this rank, counted from 1 in the order of the call. */
function valueOfRank(use: AggregateUse, rank: Sql): Sql {
  const { value, type, call } = use;
  if (use.distinct) return refuseUse(use, "with DISTINCT");
  if (call.rest !== undefined) return refuseUse(use, "with a list of shares");
  use.warn("the job finds a percentile by sorting, and so keeps each value of a window");
  // ARRAY_SORT leaves NaN anywhere, so it is left out, and stands for any rank beyond the others.
  const mayBeNaN = isFloating(use.writtenType);
  const values = applied(
    "ARRAY_AGG",
    value,
    use,
    mayBeNaN ? sql`NOT ${isNotANumber(value)}` : sql`${value} IS NOT NULL`,
  );
  const place = call.order === undefined ? rank : sql`GREATEST(CAST(${count(use)} AS INT) + 1 - (${rank}), 1)`;
  const found = sql`ARRAY_SORT(${values})[${place}]`;
  if (!mayBeNaN) return found;
  return sql`COALESCE(${found}, ${choice([[sql`${count(use)} > 0`, sql`CAST('NaN' AS ${flinkType(type)})`]])})`;
}

function discrete(use: AggregateUse): Sql {
  // The share is a decimal here, since 0.07 * 100 is a little over 7 as a DOUBLE.
  const share = token(use.parameter.toFixed(15).replace(/\.?0+$/, "") || "0");
  return valueOfRank(use, sql`GREATEST(CAST(CEIL(${share} * ${count(use)}) AS INT), 1)`);
}

function continuous(use: AggregateUse, share: number): Sql {
  if (use.type.kind !== "DOUBLE") return refuseUse(use, `with ${use.type.kind}`);
  const place = sql`(${token(share.toExponential().toUpperCase())} * GREATEST(${count(use)} - 1, 0))`;
  const neighbour = (rounding: string): Sql => valueOfRank(use, sql`CAST(${token(rounding)}(${place}) AS INT) + 1`);
  const [from, to, part] = [neighbour("FLOOR"), neighbour("CEIL"), sql`(${place} - FLOOR(${place}))`];
  const isInfinite = sql`CAST(${from} AS STRING) LIKE '%Infinity'`;
  return choice(
    [
      [sql`${part} = 0`, from],
      [isInfinite, sql`${from} + ${to}`],
    ],
    sql`${from} + (${to} - ${from}) * ${part}`,
  );
}

export const IN_TIME_ORDER: readonly string[] = ["first_value", "last_value"];

export const AGGREGATE_FUNCTIONS: Readonly<Record<string, (use: AggregateUse) => Sql>> = {
  count: (use) => (use.distinct ? countDistinct(use) : count(use)),
  count_if: (use) => applied("COUNT", token("*"), use, use.value),
  bool_or: (use) => applied("MAX", use.value, use),
  bool_and: (use) => applied("MIN", use.value, use),
  min: extreme,
  max: extreme,
  first_value: endmost,
  last_value: endmost,
  sum(use) {
    const { type } = use;
    if (isFloating(type)) return asFloating(total(use), type);
    if (type.kind === "PRECISE") return fitted(total(use), type.scale, use);
    if (type.kind === "INT") return total(use);
    use.warn("where a sum overflows, the job gives NULL or drops the row, and reports nothing");
    return narrowed(total(use), type);
  },
  avg(use) {
    const [{ type }, sum, number] = [use, total(use), count(use)];
    if (type.kind === "PRECISE") return preciseQuotient(sum, number, 0, scaleOf(use.result), use);
    return isFloating(type) ? asFloating(sql`${sum} / ${number}`, type) : integerMean(sum, number);
  },
  stddev: (use) => sql`SQRT(${variance(use, 1)})`,
  stddev_pop: (use) => sql`SQRT(${variance(use, 0)})`,
  variance: (use) => variance(use, 1),
  var_pop: (use) => variance(use, 0),
  approx_count_distinct(use) {
    use.warn("the job counts exactly, and so keeps each different value of a window");
    return countDistinct(use);
  },
  approx_percentile: (use) => sql`TRY_CAST(PRINTF('%.2e', ${discrete(use)}) AS DOUBLE)`,
  percentile_disc: (use) => (isNumeric(use.type) ? discrete(use) : refuseUse(use, `with ${use.type.kind}`)),
  percentile_cont: (use) => continuous(use, use.parameter),
  median: (use) => continuous(use, 0.5),
};
