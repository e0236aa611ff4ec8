// Promotions and casts.

import { TRUTHS } from "../../../../runtime/core/values/casts.js";
import { isNumeric, type Type, typeName } from "../../../../runtime/core/values/type.js";
import { scaleOf } from "../../../types/promotion.js";
import { isFloating, isInteger, isText, listDepth, sameShape, scalarOf } from "../../../types/type.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { flinkType, nullOf } from "../sql/types.js";
import { narrowed } from "./arithmetic.js";
import type { Site } from "./call.js";
import { fromText } from "./from-text.js";
import { roundedToEven, textToPrecise } from "./precise.js";
import { dateText, fromMillis, millisOf } from "./time-text.js";
import { hasPlainText, toText } from "./to-text.js";

function wordsFor(truth: boolean): string[] {
  return [...TRUTHS.keys()].filter((word) => TRUTHS.get(word) === truth);
}

/** A widening may leave a value in its narrower type, since arithmetic and outputs cast for themselves. */
export function converted(value: Sql, from: Type, to: Type, site: Site): Sql {
  if (sameShape(from, to)) return value;
  if (from.kind === "NULL") return nullOf(to);
  if (from.kind === "LIST") return convertedList(value, from, to, site);
  if (to.kind === "STRING") return toText(value, from, site);
  if (from.kind === "STRING" && to.kind === "BINARY") return sql`CAST(${value} AS BYTES)`;
  if (isText(from)) {
    const text = sql`TRIM(${toText(value, from, site)})`;
    if (to.kind === "TIMESTAMP")
      site.warn(
        "the job casts text to a time only if it is ISO 8601 or milliseconds",
        "parse_timestamp reads other forms",
      );
    if (to.kind !== "BOOLEAN") return fromText(text, to, site);
    const word = site.once(sql`LOWER(${text})`, "word");
    return choice([
      [sql`${word} IN (${wordsFor(true)})`, sql`TRUE`],
      [sql`${word} IN (${wordsFor(false)})`, sql`FALSE`],
    ]);
  }
  if (from.kind === "DATE") return value;
  if (to.kind === "DATE") return sql`TRY_CAST(${dateText(value)} AS TIMESTAMP(9))`;
  if (from.kind === "TIMESTAMP") return millisOf(value, site);
  if (to.kind === "TIMESTAMP") return fromMillis(value);
  if (to.kind === "BOOLEAN") return sql`${value} <> 0`;
  return from.kind === "BOOLEAN" ? sql`CAST(${value} AS INT)` : convertedNumber(value, from, to, site);
}

function convertedNumber(value: Sql, from: Type, to: Type, site: Site): Sql {
  const asText = sql`CAST(${value} AS STRING)`;
  if (to.kind === "PRECISE") {
    if (isFloating(from)) return textToPrecise(asText, to.scale, site);
    if (isInteger(from)) return sql`CAST(${value} AS DECIMAL(19, 0))`;
    return scaleOf(from) <= to.scale ? value : roundedToEven(value, to.scale, site);
  }
  if (isFloating(to)) return sql`TRY_CAST(${from.kind === "PRECISE" ? asText : value} AS ${flinkType(to)})`;
  if (from.kind === "PRECISE") return narrowed(roundedToEven(value, 0, site), to);
  if (isInteger(from)) return to.kind === "BIGINT" ? value : narrowed(value, to);
  const number = site.once(sql`CAST(${value} AS DOUBLE)`);
  const [whole, rest] = [sql`CAST(FLOOR(${number}) AS BIGINT)`, sql`${number} - FLOOR(${number})`];
  const goesUp = sql`${rest} > 0.5E0 OR ${rest} = 0.5E0 AND MOD(${whole}, 2) <> 0`;
  const fits = sql`${number} >= -9.223372036854775808E18 AND ${number} < 9.223372036854775808E18`;
  return narrowed(choice([[fits, sql`${whole} + ${choice([[goesUp, 1]], 0)}`]]), to);
}

function convertedList(list: Sql, from: Type, to: Type, site: Site): Sql {
  const [item, wanted] = [scalarOf(from), scalarOf(to)];
  if (listDepth(from) !== listDepth(to))
    return site.refuse("Flink cannot make a list of lists of this list, whose items have no type");
  if (isNumeric(wanted) && !isNumeric(item) && item.kind !== "NULL") {
    const message = `Flink cannot read each ${typeName(item)} of a list as a number, as a flow does`;
    return site.refuse(message, "UNNEST the list, or CAST the number to STRING");
  }
  if (wanted.kind === "STRING" && !hasPlainText(item)) {
    const message = `Flink cannot turn each ${typeName(item)} of a list into the text that a flow does`;
    return site.refuse(message, "give the lists items of one type");
  }
  const exact = item.kind === "PRECISE" ? sql`CAST(${list} AS ${flinkType(from)})` : list;
  return sql`CAST(${exact} AS ${flinkType(to)})`;
}
