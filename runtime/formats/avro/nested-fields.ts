import { excerpt, shorten } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { binaryToString } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { Entries } from "../../core/values/nested.js";
import type { Type } from "../../core/values/type.js";
import { textToJson } from "../json/documents.js";
import { withKeys } from "../json/typed.js";
import { type AvroKind, orUnion, scalar } from "./fields.js";
import { findField } from "./find-field.js";
import { nameOf } from "./types.js";

export const avroJson: AvroKind<string> = scalar<string>(() => ({
  string(decoded, fault) {
    const text = binaryToString(decoded as Bytes, fault);
    return typeof text === "string" ? textToJson(text, fault) : text;
  },
}));

type AvroPart = readonly [name: string, kind: AvroKind<unknown>, fault: Fault<null>];

/** Reads a record, or a map. A field that one version of a schema lacks is a bad value, as such a column is. */
export function avroStruct<T>(parts: readonly AvroPart[]): AvroKind<T> {
  return orUnion((record, schema) => {
    if (record.fields === undefined && record.valuesType === undefined) return undefined;
    const readers = parts.map(([name, kind, fault]) => {
      const field = findField(record, name);
      if (field === undefined) {
        const hint = `Its fields are ${shorten(record.fields?.map(nameOf).join(", ") ?? "", 200)}.`;
        return () => fault.raise(`the record's schema has no field ${excerpt(name)}`, hint);
      }
      const convert = kind(field.type, schema);
      return (
        convert &&
        ((decoded: unknown) => {
          const value = field.take(decoded);
          return value === undefined ? fault.absent() : convert(value, fault);
        })
      );
    });
    return readers.every((read) => read !== undefined)
      ? (decoded) => readers.map((read) => read(decoded)) as T
      : undefined;
  });
}

export function avroMap<K, V, F>(
  keys: { readonly type: Type; readonly fault: Fault<null> },
  kind: AvroKind<V>,
  fault: Fault<F>,
): AvroKind<Entries<K, V | F>> {
  return orUnion(({ valuesType }, schema) => {
    const convert = valuesType && kind(valuesType, schema);
    if (convert === undefined) return undefined;
    return (decoded) => {
      const entries = (decoded as { key: Bytes; value: unknown }[]).map(
        ({ key, value }) => [key, convert(value, fault)] as const,
      );
      return withKeys<K, V | F>(entries, keys.type, keys.fault);
    };
  });
}
