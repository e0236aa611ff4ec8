// For each type of column, the meanings that it reads and how their values are converted.

import type { SchemaElement } from "hyparquet";
import { isMillis, parseCount } from "../../core/calendar/epoch.js";
import { excerpt } from "../../core/printable.js";
import { dateToTimestamp, textToDate, timestampToDate } from "../../core/values/date.js";
import { longToFloat } from "../../core/values/float.js";
import { intervalOf } from "../../core/values/interval.js";
import { textToInterval } from "../../core/values/interval-text.js";
import { fitsLong, type Long, toLong } from "../../core/values/long.js";
import { doubleToPrecise, floatToPrecise, parsePrecise, scaleDown, scaleUp } from "../../core/values/precise.js";
import { parseTimestamp } from "../../core/values/timestamp.js";
import type { Type, Value } from "../../core/values/type.js";
import { textToJson } from "../json/documents.js";
import {
  AS_BAD_VALUE,
  BadValue,
  type Convert,
  checkedDate,
  type Meaning,
  meaningOf,
  same,
  textOf,
} from "./meanings.js";

type Conversions = Partial<Record<Meaning["kind"], Convert | false>>;

/** Up to this power, ten's is exact in a DOUBLE. */
const EXACT_POWER = 22;

function misfit(value: Value, type: string, hint: string): BadValue {
  return new BadValue(`${excerpt(String(value))} is not ${type}`, hint);
}

function toInt(value: Long): Value | BadValue {
  const number = Number(value);
  return (number | 0) === number ? number : misfit(value, "an INT", "Declare the column as BIGINT.");
}

function toBigint(value: bigint): Value | BadValue {
  return fitsLong(value) ? toLong(value) : misfit(value, "a BIGINT", "Declare the column as PRECISE(0).");
}

function decimalToDouble(scale: number): (value: bigint) => number {
  const divisor = Number(`1e${scale}`);
  return (value) => {
    const number = Number(value);
    return scale <= EXACT_POWER && Number.isSafeInteger(number) ? number / divisor : Number(`${value}e-${scale}`);
  };
}

function timeOfDay(nanos: number): Value | BadValue {
  const seconds = Math.floor(nanos / 1e9);
  if (seconds < 0 || seconds > 86_400) return misfit(`${nanos} ns`, "a time of day", "Declare the column as BIGINT.");
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => `${part | 0}`.padStart(2, "0"));
  return parts.join(":") + `.${`${nanos % 1e9}`.padStart(9, "0")}`.replace(/\.?0*$/, "");
}

function toTimestamp(count: Long): Value | BadValue {
  return isMillis(Number(count))
    ? count
    : (parseCount(String(count)) ?? misfit(count, "a TIMESTAMP", "Check its unit."));
}

function toJson(text: string | BadValue): Value | BadValue {
  return typeof text === "string" ? textToJson(text, AS_BAD_VALUE) : text;
}

function conversionsTo(type: Type, scale: number): Conversions {
  const asText = "Declare the column as STRING.";
  switch (type.kind) {
    case "BOOLEAN":
      return { BOOLEAN: same };
    case "INT":
      return { INT: same, BIGINT: toInt, PRECISE: scale === 0 && toInt };
    case "BIGINT":
      return { INT: same, BIGINT: same, PRECISE: scale === 0 && toBigint };
    case "FLOAT":
      return { INT: longToFloat, BIGINT: longToFloat, FLOAT: same, DOUBLE: Math.fround };
    case "DOUBLE":
      return { INT: same, BIGINT: Number, FLOAT: same, DOUBLE: same, PRECISE: decimalToDouble(scale) };
    case "PRECISE": {
      const more = type.scale - scale;
      const widen = (value: Long): bigint => scaleUp(value, more);
      return {
        INT: widen,
        BIGINT: widen,
        PRECISE: more === 0 ? same : more > 0 ? widen : (value: bigint) => scaleDown(value, -more),
        FLOAT: (value: number) => floatToPrecise(value, type.scale, AS_BAD_VALUE),
        DOUBLE: (value: number) => doubleToPrecise(value, type.scale, AS_BAD_VALUE),
        STRING: (text: string) => parsePrecise(text.trim(), type.scale) ?? misfit(text, "a decimal number", asText),
      };
    }
    case "STRING":
      return { STRING: same, JSON: same, BINARY: textOf, TIME: timeOfDay };
    case "JSON":
      return { JSON: toJson, STRING: toJson, BINARY: (bytes: string) => toJson(textOf(bytes)) };
    case "TIMESTAMP":
      return {
        TIMESTAMP: same,
        DATE: dateToTimestamp,
        INT: toTimestamp,
        BIGINT: toTimestamp,
        STRING: (text: string) => parseTimestamp(text.trim()) ?? misfit(text, "a TIMESTAMP", asText),
      };
    case "DATE":
      return {
        DATE: same,
        TIMESTAMP: timestampToDate,
        INT: checkedDate,
        STRING: (text: string) => textToDate(text, AS_BAD_VALUE),
      };
    case "INTERVAL":
      return {
        INTERVAL: same,
        TIME: (nanos: number) => intervalOf(0, 0, 0, nanos),
        STRING: (text: string) => textToInterval(text, AS_BAD_VALUE),
      };
    default:
      return {};
  }
}

/** From a stored value to one of the type. Undefined if such a column cannot read the field. */
export function converterOf(element: SchemaElement, type: Type): Convert | undefined {
  const { kind, scale = 0, decode = same } = meaningOf(element);
  if (kind === "NULL") return () => null;
  // These read what is stored, whatever it means.
  if (type.kind === "BINARY") return element.type?.endsWith("BYTE_ARRAY") ? same : undefined;
  if (/^(?:TIME|DATE)/.test(kind) && element.type !== "INT96" && /INT$/.test(type.kind))
    return type.kind === "INT" ? toInt : same;

  const convert = conversionsTo(type, scale)[kind] || undefined;
  if (convert === undefined || decode === same) return convert;
  if (convert === same) return decode;
  return (stored) => {
    const value = decode(stored);
    return value instanceof BadValue ? value : convert(value as never);
  };
}
