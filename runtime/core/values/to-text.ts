import { type Bytes, showBytes } from "./binary.js";
import { doubleToText, floatToText } from "./float-text.js";
import { preciseToText } from "./precise.js";
import { type Timestamp, timestampToText } from "./timestamp.js";
import type { Type, Value } from "./type.js";

/** The types that output formats spell differently. */
export interface TextStyle {
  timestamp(time: Timestamp): string;
  binary(bytes: Bytes): string;
}

export const CONSOLE_STYLE: TextStyle = { timestamp: timestampToText, binary: (bytes) => `B[${showBytes(bytes)}]` };

export function valueToText(value: Value, type: Type, style: TextStyle = CONSOLE_STYLE): string {
  if (value === null) return "null";
  if (type.writer) return type.writer.text(value);
  switch (type.kind) {
    case "FLOAT":
      return floatToText(value as number);
    case "DOUBLE":
      return doubleToText(value as number);
    case "PRECISE":
      return preciseToText(value as bigint, type.scale);
    case "TIMESTAMP":
      return style.timestamp(value as Timestamp);
    case "BINARY":
      return style.binary(value as Bytes);
    case "LIST":
      return `[${(value as readonly Value[]).map((item) => valueToText(item, type.element, style)).join(", ")}]`;
    default:
      return String(value);
  }
}
