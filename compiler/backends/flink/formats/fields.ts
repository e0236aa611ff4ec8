// Field parsing that the text formats share.

import { isNumeric, type Type, typeName } from "../../../../runtime/core/values/type.js";
import { INTEGER_FORM } from "../../../../runtime/formats/fields/text-parsers.js";
import type { TextOptions } from "../../../ir/format.js";
import { isFloating, isInteger } from "../../../types/type.js";
import type { Site } from "../expressions/call.js";
import { castIfOfForm, formOf, fromText } from "../expressions/from-text.js";
import { choice, type Sql, sql } from "../sql/fragment.js";
import { quotePattern } from "../sql/patterns.js";
import { flinkType } from "../sql/types.js";

export function unlessNull(text: Sql, { nullSequence }: TextOptions): Sql {
  return sql`NULLIF(${text}, ${nullSequence})`;
}

/** For a type that is read from text with no regard to the spaces or `marks` around it. */
export function parsed(field: Sql, type: Type, options: TextOptions, site: Site, marks: string = ""): Sql {
  return fromTrimmed(sql`BTRIM(${field}, ${` ${marks}${type.kind === "TIMESTAMP" ? "[]" : ""}`})`, type, options, site);
}

export function fromTrimmed(trimmed: Sql, type: Type, options: TextOptions, site: Site): Sql {
  const { nullSequence, decimalSeparator, times } = options;
  // Any other null sequence is no value anyway.
  const text = /\d|true|false|nan|infinity/i.test(nullSequence)
    ? unlessNull(site.once(trimmed, "text"), options)
    : trimmed;
  const plain = decimalSeparator && isNumeric(type) ? withPlainPoint(text, decimalSeparator) : text;
  if (!isInteger(type)) return fromText(plain, type, site, times);
  return castIfOfForm(plain, decimalSeparator ? String.raw`[+-]?\d+(?:\.0*)?` : INTEGER_FORM, type);
}

function withPlainPoint(text: Sql, separator: string): Sql {
  const groups = `${separator === "," ? "." : ","}' \u00a0\u202f\u2019`;
  const form = String.raw`^[+-]?(?:[1-9]\d{0,2}([${groups}])(?:\d\d\1)*\d{3}(?:\1\d{3})*|\d*)(?:[${separator}]\d*)?(?:[eE][+-]?\d+)?$`;
  return sql`TRANSLATE(REGEXP_SUBSTR(${text}, ${form}), ${separator + groups}, '.')`;
}

export function isTextual({ kind }: Type): boolean {
  return kind === "STRING" || kind === "BINARY" || kind === "LIST";
}

/** For a type that `isTextual`. The null sequence has been seen to. */
export function textual(text: Sql, type: Type, options: TextOptions, site: Site): Sql {
  if (type.kind === "STRING") return text;
  if (type.kind === "LIST") return listOf(sql`SPLIT(${text}, ${options.listDelimiter})`, type, options, site);
  site.warn("the job reads events as text, so in a BINARY column it replaces the bytes that are not UTF-8");
  return sql`CAST(${text} AS BYTES)`;
}

export function fieldValue(field: Sql, type: Type, options: TextOptions, site: Site): Sql {
  if (!isTextual(type)) return parsed(field, type, options, site);
  return textual(unlessNull(site.once(field, "text"), options), type, options, site);
}

function itemForm(type: Type): string | undefined {
  const decimal = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)`;
  if (type.kind === "PRECISE") return decimal;
  if (isInteger(type)) return INTEGER_FORM;
  return isFloating(type) ? String.raw`(?:${decimal}(?:[eE][+-]?\d+)?|[+-]?(?:NaN|Infinity))` : formOf(type);
}

/** Flink rounds a half up, so one that follows an even digit is cut off first. */
function withoutEvenHalves(json: Sql, scale: number): Sql {
  const before = scale === 0 ? String.raw`[02468]\.` : String.raw`\.\d{${scale - 1}}[02468]`;
  return sql`REGEXP_REPLACE(${json}, ${`(?<=${before})50* *(?=")`}, '')`;
}

/** Flink has no way to change each item of a list, but to write the list as JSON and change that. */
export function listOf(texts: Sql, type: Type & { kind: "LIST" }, options: TextOptions, site: Site): Sql {
  const { element } = type;
  const form = itemForm(element);
  if ((form === undefined && element.kind !== "STRING") || (isNumeric(element) && options.decimalSeparator)) {
    const message = `Flink cannot read the items of a ${typeName(type)} from text as a flow does`;
    return site.refuse(message, "declare it as LIST<STRING>, and CAST the items that are used");
  }
  const absent = quotePattern(JSON.stringify(options.nullSequence));
  const unread = form === undefined ? absent : String.raw`(?:${absent}|"(?! *${form} *")(?:[^"\\]++|\\.)*+")`;
  const items = site.once(texts, "items");
  const json = sql`REGEXP_REPLACE(JSON_STRING(${items}), ${String.raw`(?<=^\[|",|null,)${unread}(?=[,\]])`}, 'null')`;
  const cleaned = sql`JSON_QUERY(${element.kind === "PRECISE" ? withoutEvenHalves(json, element.scale) : json}, '$' RETURNING ARRAY<STRING>)`;
  if (form !== undefined) return sql`TRY_CAST(${cleaned} AS ${flinkType(type)})`;
  return choice([[sql`ARRAY_CONTAINS(${items}, ${options.nullSequence})`, cleaned]], items);
}
