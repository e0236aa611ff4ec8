import avsc from "avsc";
import { mapAsArray } from "../../../runtime/formats/avro/wire-schema.js";

const { types } = avsc;

export interface ParsedSchema {
  readonly root: avsc.Type;
  /** avsc drops the logical types that it has not been taught. */
  readonly logicalTypes: ReadonlyMap<avsc.Type, string>;
}

export function parseSchema(text: string): ParsedSchema {
  const logicalTypes = new Map<avsc.Type, string>();
  const schema = JSON.parse(text, (key, value) => {
    // Reading never needs a default, and avsc is stricter about them than Java is.
    if (key === "default") return undefined;
    return key === "name" && typeof value === "string" ? safeName(value) : value;
  });
  const root = avsc.Type.forSchema(schema, {
    wrapUnions: true,
    typeHook(part, options) {
      if (typeof part !== "object" || part === null || !("logicalType" in part)) return undefined;
      const { logicalType, ...plain } = part;
      const type = avsc.Type.forSchema(plain as avsc.Schema, options);
      logicalTypes.set(type, String(logicalType));
      return type;
    },
  });
  return { root, logicalTypes };
}

/** avsc keeps fields in plain objects, where `__proto__` is no ordinary key. */
export function safeName(name: string): string {
  return name.startsWith("__proto__") ? `${name}_` : name;
}

/** A schema that reads the same bytes, in the form that the runtime's `avroReader` wants. */
export function wireSchema(root: avsc.Type): unknown {
  const names = new Map<avsc.Type, string>();
  let count = 0;

  function named(type: avsc.Type, define: () => object): unknown {
    if (names.has(type)) return names.get(type);
    const name = `Type${++count}`;
    names.set(type, name);
    return { name, ...define() };
  }

  function branch(type: avsc.Type, all: readonly avsc.Type[]): unknown {
    // A union cannot hold two arrays or two `bytes`; a record of one field is the same on the wire.
    const twin = { string: "bytes", map: "array" }[type.typeName];
    if (!all.some(({ typeName }) => typeName === twin)) return convert(type);
    return { name: `Type${++count}`, type: "record", fields: [{ name: "value", type: convert(type) }] };
  }

  function convert(type: avsc.Type): unknown {
    if (type instanceof types.WrappedUnionType) return type.types.map((member) => branch(member, type.types));
    if (type instanceof types.ArrayType) return { type: "array", items: convert(type.itemsType) };
    if (type instanceof types.MapType) return mapAsArray(`Type${++count}`, convert(type.valuesType as avsc.Type));
    if (type instanceof types.EnumType) return named(type, () => ({ type: "enum", symbols: [...type.symbols] }));
    if (type instanceof types.FixedType) return named(type, () => ({ type: "fixed", size: type.size }));
    if (!(type instanceof types.RecordType)) return type.typeName === "string" ? "bytes" : type.typeName;
    return named(type, () => ({
      type: "record",
      fields: type.fields.map((field) => ({ name: field.name, type: convert(field.type) })),
    }));
  }
  return convert(root);
}
