// How the output formats write DATE, INTERVAL, JSON, STRUCT and MAP. A format of text writes nested data as JSON.

import type { Entries } from "../../core/values/nested.js";
import { scalarText, valueToJson } from "../../core/values/to-json.js";
import type { Field, Type, TypeWriter, Value } from "../../core/values/type.js";
import { avroName } from "../avro/plain-names.js";
import type { OutputColumn } from "./row-writer.js";
import { distinctNames } from "./row-writer.js";

const INT: Type = { kind: "INT", nullable: false };
const STRING: Type = { kind: "STRING", nullable: false };

/** The columns, with a writer on each part of their types that needs one. */
export function withWriters(columns: readonly OutputColumn[]): OutputColumn[] {
  let records = 0;

  function writable(type: Type): Type {
    const text = (value: Value): string => scalarText(value, type);
    const json = { text: (value: Value): string => valueToJson(value, type), isJson: true };
    switch (type.kind) {
      case "DATE": {
        const avroSchema = (): unknown => ({ type: "int", logicalType: "date" });
        return { ...type, writer: { text, isJson: false, avroSchema, avroParts: (days) => [[days, INT]] } };
      }
      case "INTERVAL":
      case "JSON": {
        const avro = { avroSchema: () => "string", avroParts: (value: Value) => [[text(value), STRING] as const] };
        return { ...type, writer: { text, isJson: type.kind === "JSON", ...avro } };
      }
      case "LIST": {
        const list = { ...type, element: writable(type.element) };
        if (!list.element.writer?.isJson) return list;
        const avroSchema: TypeWriter["avroSchema"] = (schemaOf) => schemaOf({ ...list, nullable: false });
        return {
          ...list,
          writer: { ...json, avroSchema, avroParts: (items) => [[items, { ...list, nullable: false }]] },
        };
      }
      case "STRUCT":
        return { ...type, writer: { ...json, ...avroRecord(`Struct${++records}`, type.fields) } };
      case "MAP":
        return { ...type, writer: { ...json, ...avroMap(type.key, writable(type.value)) } };
      default:
        return type;
    }
  }

  function avroRecord(name: string, fields: readonly Field[]): AvroWriter {
    const types = fields.map(({ type }) => writable(type));
    const names = distinctNames(fields.map((field) => avroName(field.name)));
    return {
      avroSchema: (schemaOf) => ({
        type: "record",
        name: `rtsqlc.${name}`,
        fields: types.map((type, index) => ({ name: names[index], type: schemaOf(type) })),
      }),
      avroParts: (values) => types.map((type, index) => [(values as readonly Value[])[index] as Value, type]),
    };
  }

  return columns.map(({ name, type }) => ({ name, type: writable(type) }));
}

type AvroWriter = Pick<TypeWriter, "avroSchema" | "avroParts">;

/** Avro's keys are strings. Its entries come in blocks, each after its count, and the last is empty. */
function avroMap(keyType: Type, valueType: Type): AvroWriter {
  return {
    avroSchema: (schemaOf) => ({ type: "map", values: schemaOf(valueType) }),
    avroParts(entries) {
      const block = (entries as Entries).flatMap(([key, value]): [Value, Type][] => [
        [scalarText(key, keyType), STRING],
        [value, valueType],
      ]);
      return block.length === 0 ? [[0, INT]] : [[block.length / 2, INT], ...block, [0, INT]];
    },
  };
}
