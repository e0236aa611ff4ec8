import type { Bytes } from "./binary.js";
import { showBytes } from "./binary.js";
import { dateToText } from "./date.js";
import type { Interval } from "./interval.js";
import { intervalToText } from "./interval-text.js";
import type { Entries } from "./nested.js";
import type { Timestamp } from "./timestamp.js";
import { timestampToIso } from "./timestamp.js";
import { valueToText } from "./to-text.js";
import type { Type, Value } from "./type.js";
import { isNumeric } from "./type.js";

/** The text of a value that holds no others, as JSON has it but for the quotes. */
export function scalarText(value: Value, type: Type): string {
  switch (type.kind) {
    case "DATE":
      return dateToText(value as number);
    case "INTERVAL":
      return intervalToText(value as Interval);
    case "TIMESTAMP":
      return timestampToIso(value as Timestamp);
    case "BINARY":
      return showBytes(value as Bytes);
    default:
      return valueToText(value, type);
  }
}

/** A value of any type as JSON, with no spaces. JSON has no NaN or Infinity, so they are strings. */
export function valueToJson(value: Value, type: Type): string {
  if (value === null) return "null";
  const items = value as readonly Value[];
  switch (type.kind) {
    case "JSON":
      return value as string;
    case "LIST":
      return `[${items.map((item) => valueToJson(item, type.element))}]`;
    case "STRUCT":
      return `{${type.fields.map((field, index) => member(field.name, items[index] as Value, field.type))}}`;
    case "MAP":
      return `{${(value as Entries).map(([key, item]) => member(scalarText(key, type.key), item, type.value))}}`;
    default: {
      const isBare =
        type.kind === "BOOLEAN" || (isNumeric(type) && (typeof value !== "number" || Number.isFinite(value)));
      return isBare ? scalarText(value, type) : JSON.stringify(scalarText(value, type));
    }
  }
}

function member(key: string, value: Value, type: Type): string {
  return `${JSON.stringify(key)}:${valueToJson(value, type)}`;
}
