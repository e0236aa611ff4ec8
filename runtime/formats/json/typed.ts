// From JSON text to a value of a type: for CAST, and for a nested column of a format that holds values as text.

import { excerpt, shorten } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { showBytes } from "../../core/values/binary.js";
import { textToTimestamp } from "../../core/values/casts.js";
import { textToDate } from "../../core/values/date.js";
import type { Fault } from "../../core/values/fault.js";
import { textToInterval } from "../../core/values/interval-text.js";
import type { Entries } from "../../core/values/nested.js";
import { QUIET_FAULT } from "../../core/values/quiet-fault.js";
import type { Type, TypeOf, Value } from "../../core/values/type.js";
import { formatType, typeName } from "../../core/values/type.js";
import {
  booleanText,
  doubleText,
  floatText,
  intText,
  longText,
  preciseText,
  stringText,
  type TextParser,
} from "../fields/text-parsers.js";
import { compactJson, withDocument } from "./documents.js";
import { FieldKeys } from "./field-keys.js";
import { type Part, partsOf, textOf } from "./parts.js";
import { NULL, OPEN_ARRAY, OPEN_OBJECT } from "./scan.js";
import { asInteger } from "./values.js";

/** NULL if the text has no value of the type, which holds no others. */
function scalarFrom(bytes: Bytes, type: Type): Value {
  switch (type.kind) {
    case "BOOLEAN":
      return booleanText(bytes, QUIET_FAULT);
    case "INT":
      return intText(asInteger(bytes), QUIET_FAULT);
    case "BIGINT":
      return longText(asInteger(bytes), QUIET_FAULT);
    case "FLOAT":
      return floatText(bytes, QUIET_FAULT);
    case "DOUBLE":
      return doubleText(bytes, QUIET_FAULT);
    case "PRECISE":
      return preciseText(type.scale)(bytes, QUIET_FAULT);
    case "TIMESTAMP":
      return textToTimestamp(bytes, QUIET_FAULT);
    case "DATE":
      return textToDate(bytes, QUIET_FAULT);
    case "INTERVAL":
      return textToInterval(showBytes(bytes), QUIET_FAULT);
    case "BINARY":
      return bytes;
    default:
      return stringText(bytes, QUIET_FAULT);
  }
}

/** The part of a document that has no value of its type. */
class Misfit {
  constructor(
    readonly text: Bytes,
    readonly type: Type,
  ) {}
}

const keysOfTypes = new WeakMap<Type, FieldKeys>();

function keysOf(type: TypeOf<"STRUCT">): FieldKeys {
  const keys = keysOfTypes.get(type) ?? new FieldKeys(type.fields.map(({ name }) => name));
  keysOfTypes.set(type, keys);
  return keys;
}

function allOf(parts: readonly (Value | Misfit)[]): readonly Value[] | Misfit {
  return parts.find((part) => part instanceof Misfit) ?? (parts as readonly Value[]);
}

function valueAt(bytes: Buffer, { start, end }: Part, type: Type): Value | Misfit {
  if (start < 0 || bytes[start] === NULL) return type.nullable ? null : new Misfit("null", type);
  const misfit = (): Misfit => new Misfit(bytes.toString("latin1", start, end), type);
  switch (type.kind) {
    case "LIST":
      if (bytes[start] !== OPEN_ARRAY) return misfit();
      return allOf(partsOf(bytes, start, end).map((item) => valueAt(bytes, item, type.element)));
    case "STRUCT": {
      if (bytes[start] !== OPEN_OBJECT) return misfit();
      const parts = keysOf(type).find(bytes, start, end);
      return allOf(type.fields.map((field, index) => valueAt(bytes, parts[index] as Part, field.type)));
    }
    case "MAP": {
      if (bytes[start] !== OPEN_OBJECT) return misfit();
      const entries = allOf(
        partsOf(bytes, start, end).map((part) => {
          const key = part.key === undefined ? null : scalarFrom(part.key, type.key);
          return allOf([key ?? new Misfit(`"${part.key ?? ""}"`, type.key), valueAt(bytes, part, type.value)]);
        }),
      );
      return entries instanceof Misfit ? entries : [...new Map(entries as Entries)];
    }
    default: {
      const json = compactJson(bytes, start, end);
      const text = type.kind === "JSON" ? json : textOf(json);
      const isWhole = bytes[start] === OPEN_OBJECT || bytes[start] === OPEN_ARRAY;
      const takesAny = type.kind === "JSON" || type.kind === "STRING" || type.kind === "BINARY";
      return (text === undefined || (isWhole && !takesAny) ? null : scalarFrom(text, type)) ?? misfit();
    }
  }
}

export function jsonToValue<T extends Value, F>(text: string, type: Type, fault: Fault<F>): T | F {
  return withDocument(text, fault, (document) => {
    const value = valueAt(document.bytes, document, type);
    if (!(value instanceof Misfit)) return value === null ? fault.absent() : (value as T);
    const hint = "Check the type; JSON takes any value.";
    return fault.raise(`${excerpt(showBytes(value.text))} has no ${shorten(formatType(value.type))} value`, hint);
  });
}

/** For a column whose text is JSON. An empty field is NULL. */
export function jsonColumnText<T extends Value>(type: Type): TextParser<T> {
  return (bytes, fault) => {
    const text = stringText(bytes, fault);
    if (typeof text !== "string") return text;
    return text.trim() === "" ? fault.absent() : jsonToValue<T, ReturnType<typeof fault.absent>>(text, type, fault);
  };
}

/** The entries with their keys read from text. One whose key is bad is reported and left out, and of two with one key the later wins. */
export function withKeys<K, V>(
  entries: readonly (readonly [Bytes | undefined, V])[],
  type: Type,
  fault: Fault<null>,
): Entries<K, V> {
  const map = new Map<K, V>();
  for (const [text, value] of entries) {
    const key = text === undefined ? null : scalarFrom(text, type);
    if (key !== null) map.set(key as K, value);
    else fault.raise(`${excerpt(showBytes(text ?? ""))} has no ${typeName(type)} value`, "Declare the keys as STRING.");
  }
  return [...map];
}
