import { type Bytes, encodeUtf8 } from "../../core/values/binary.js";
import { unwrap } from "./fields.js";
import { type AvroField, type AvroRecord, type AvroType, nameOf, soleMember } from "./types.js";

export interface FoundField {
  readonly type: AvroType;
  /** The field's place in the record, unless it is in a nested record. */
  readonly index?: number;
  /** Gives undefined if a record on the way is null, or a map lacks the key. */
  take(decoded: unknown): unknown;
}

/** The field of a column's name, in any letter case. A name with dots reaches into records and maps. */
export function findField(owner: AvroType, name: string): FoundField | undefined {
  const member = soleMember(owner);
  if (member !== undefined) {
    const inner = findField(member, name);
    return inner && { type: inner.type, take: (union) => (union === null ? undefined : inner.take(unwrap(union))) };
  }
  if (owner.valuesType !== undefined) return { type: owner.valuesType, take: entryOf(name) };

  const [first = "", ...rest] = name.includes(".") && fieldNamed(owner, name) === undefined ? name.split(".") : [name];
  const field = fieldNamed(owner, first);
  if (field === undefined) return undefined;
  const key = field.name;
  if (rest.length === 0) {
    return { type: field.type, index: owner.fields?.indexOf(field), take: (record) => (record as AvroRecord)[key] };
  }
  const inner = findField(field.type, rest.join("."));
  return inner && { type: inner.type, take: (record) => record && inner.take((record as AvroRecord)[key]) };
}

/** Each record's fields by their names in lower case, since a search for each column would take quadratic time. */
const indexes = new WeakMap<AvroType, Map<string, AvroField[]>>();

function indexOf(record: AvroType): Map<string, AvroField[]> {
  const index = new Map<string, AvroField[]>();
  for (const field of record.fields ?? []) {
    const key = nameOf(field).toLowerCase();
    if (index.get(key)?.push(field) === undefined) index.set(key, [field]);
  }
  indexes.set(record, index);
  return index;
}

/** Letter case counts only between fields that differ in nothing else. */
export function fieldNamed(record: AvroType, name: string): AvroField | undefined {
  const alike = (indexes.get(record) ?? indexOf(record)).get(name.toLowerCase()) ?? [];
  return alike.length === 1 ? alike[0] : alike.find((field) => nameOf(field) === name);
}

function entryOf(name: string): FoundField["take"] {
  const exact = encodeUtf8(name);
  const folded = (key: Bytes): Bytes => key.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const loose = folded(exact);
  return (map) => {
    const entries = map as readonly { key: Bytes; value: unknown }[];
    return (entries.findLast(({ key }) => key === exact) ?? entries.findLast(({ key }) => folded(key) === loose))
      ?.value;
  };
}
