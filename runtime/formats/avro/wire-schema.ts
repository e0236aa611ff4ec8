import type { AvroType } from "./types.js";

/** A map as `avroDecoder` wants it. */
function mapAsArray(entryName: string, values: unknown): object {
  const fields = [
    { name: "key", type: "bytes" },
    { name: "value", type: values },
  ];
  return { type: "array", items: { type: "record", name: entryName, fields } };
}

/** A schema that reads the same bytes, in the form that `avroDecoder` wants. */
export function wireSchema(root: AvroType): unknown {
  const names = new Map<AvroType, string>();
  const empty = new Map<AvroType, boolean>();
  let count = 0;

  function named(type: AvroType, define: () => object): unknown {
    if (names.has(type)) return names.get(type);
    const name = `Type${++count}`;
    names.set(type, name);
    return { name, ...define() };
  }

  function branch(type: AvroType, all: readonly AvroType[]): unknown {
    // A union cannot hold two arrays or two `bytes`; a record of one field is the same on the wire.
    const twin = { string: "bytes", map: "array" }[type.typeName];
    if (!all.some(({ typeName }) => typeName === twin)) return convert(type);
    return { name: `Type${++count}`, type: "record", fields: [{ name: "value", type: convert(type) }] };
  }

  function isEmpty(type: AvroType): boolean {
    if (type.fields === undefined) return type.typeName === "null" || type.size === 0;
    // A record that holds itself is not empty.
    if (!empty.has(type))
      empty.set(type, false).set(
        type,
        type.fields.every((field) => isEmpty(field.type)),
      );
    return empty.get(type) === true;
  }

  /** A record that takes no bytes loses its fields: nested in pairs, such records would take exponential time. */
  function record(type: AvroType): object {
    const fields = isEmpty(type) ? [] : (type.fields ?? []);
    return { type: "record", fields: fields.map((field) => ({ name: field.name, type: convert(field.type) })) };
  }

  function convert(type: AvroType): unknown {
    const { types, itemsType, valuesType, symbols, size, fields, typeName } = type;
    if (types !== undefined) return types.map((member) => branch(member, types));
    if (itemsType !== undefined) return { type: "array", items: convert(itemsType) };
    if (valuesType !== undefined) return mapAsArray(`Type${++count}`, convert(valuesType));
    if (symbols !== undefined) return named(type, () => ({ type: "enum", symbols: [...symbols] }));
    if (size !== undefined) return named(type, () => ({ type: "fixed", size }));
    if (fields !== undefined) return named(type, () => record(type));
    return typeName === "string" ? "bytes" : typeName;
  }
  return convert(root);
}
