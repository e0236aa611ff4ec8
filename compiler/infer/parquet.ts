import type { RandomAccess } from "../../runtime/formats/framing/framer.js";
import { footerBytes, inMemory, MAGIC, readFooter } from "../../runtime/formats/parquet/footer.js";
import { meaningOf } from "../../runtime/formats/parquet/meanings.js";
import { findField, type Node } from "../../runtime/formats/parquet/schema.js";
import { MAX_LIST_DEPTH, MAX_SCALE, NOT_KEYS } from "../language/limits.js";
import { MISSING_FIELDS } from "../library/formats/parquet.js";
import { type Draft, type DraftColumn, type DraftOptions, isUsableName, structType } from "./draft.js";
import { InferenceError, mismatch } from "./errors.js";
import type { Sample } from "./sample.js";
import { timeRank } from "./times.js";

/** A field's type, as a tree so that those of several files can be merged. NULL is that of a field with no values. */
type Shape =
  | { readonly kind: "scalar"; readonly type: string }
  | { readonly kind: "list"; readonly item: Shape }
  | { readonly kind: "map"; readonly key: Shape; readonly item: Shape }
  | { readonly kind: "struct"; readonly fields: Fields };

/** By their names in lower case, unless two of a file differ in nothing else. */
type Fields = ReadonlyMap<string, { readonly name: string; readonly shape: Shape }>;

const INTEGERS = ["INT", "BIGINT"];
const NUMBER = /^(?:INT|BIGINT|FLOAT|DOUBLE|PRECISE)/;

export function isParquet({ bytes }: Sample): boolean {
  const start = bytes.toString("latin1", 0, MAGIC.length + 1);
  // A page's header follows, or in a file with no rows the footer. Both begin with a number in the first field.
  return start === `${MAGIC}\x15` || start === "PARE\x15";
}

/** A sample that is the beginning and the footer of a file, and so has its schema. */
export async function withFooter(start: Sample, file: RandomAccess): Promise<Sample> {
  const isPlain = isParquet({ ...start, bytes: await file.read(0, MAGIC.length + 1) });
  if (!isPlain) return start;
  const bytes = Buffer.concat([start.bytes.subarray(0, MAGIC.length + 1), await footerBytes(start.name, file)]);
  return { ...start, bytes, whole: true };
}

/** The columns of all the files. */
export async function draftParquet(samples: readonly Sample[], { binaryAsText }: DraftOptions): Promise<Draft> {
  const notes = new Set<string>();
  const withNulls = new Set<string>();
  let all: Fields = new Map();

  function shapeOf(node: Node, path: string, depth: number): Shape | undefined {
    const shape = depth > MAX_LIST_DEPTH ? undefined : contentOf(node, path, depth);
    if (node.kind === "variant") notes.add(`Left out: ${path}, which is a VARIANT.`);
    else if (depth > MAX_LIST_DEPTH) notes.add(`Left out: ${path}, which is nested over ${MAX_LIST_DEPTH} deep.`);
    return shape;
  }

  function contentOf(node: Node, path: string, depth: number): Shape | undefined {
    if (node.kind === "leaf") {
      const { kind, scale = 0 } = meaningOf(node.element);
      if (kind === "PRECISE") return { kind: "scalar", type: scale > MAX_SCALE ? "DOUBLE" : `PRECISE(${scale})` };
      return { kind: "scalar", type: kind === "TIME" || (kind === "BINARY" && binaryAsText) ? "STRING" : kind };
    }
    if (!("item" in node)) {
      const fields = node.kind === "struct" ? fieldsOf(node.fields, `${path}.`, depth + 1) : new Map();
      return fields.size === 0 ? undefined : { kind: "struct", fields };
    }
    const [key, item] =
      node.kind === "map" && "fields" in node.item
        ? node.item.fields.map((part) => shapeOf(part, path, depth + 1))
        : [];
    if (key?.kind === "scalar" && !NOT_KEYS.includes(key.type)) return item && { kind: "map", key, item };
    const element = shapeOf(node.item, path, depth + 1);
    return element && { kind: "list", item: element };
  }

  function fieldsOf(nodes: readonly Node[], prefix: string, depth: number): Fields {
    const fields = new Map<string, { name: string; shape: Shape }>();
    for (const node of nodes) {
      const { name } = node;
      const isNamed = depth === 0 || isUsableName(name);
      if (!isNamed) notes.add(`Left out, since no field can have such a name: ${prefix}${name}`);
      const shape = isNamed ? shapeOf(node, prefix + name, depth) : undefined;
      const folded = name.toLowerCase();
      if (shape !== undefined && fields.get(folded)?.name !== name)
        fields.set(fields.has(folded) ? `\0${name}` : folded, { name, shape });
    }
    return fields;
  }

  for (const { name, bytes, whole } of samples) {
    if (!whole) {
      const problem = `${name} is Parquet, whose schema is at its end, past a sample of what is piped in or compressed`;
      throw new InferenceError(problem, "save it as a plain file, or declare its columns with EVENT FORMAT 'parquet'");
    }
    const { schema, groups } = await readFooter(name, inMemory(bytes));
    all = mergedFields(all, fieldsOf(schema.fields, "", 0), "", name);
    for (const { name } of all.values()) {
      const node = findField(schema, name);
      const isFull = node?.kind === "leaf" && groups.every(({ chunks }) => chunks[node.column]?.hasNoNulls);
      if (!isFull && node?.definition !== 0) withNulls.add(name);
    }
  }

  const columns = [...all.values()].map(({ name, shape }): DraftColumn => ({ name, type: spelt(shape) }));
  const [time] = columns
    .filter(({ name, type }) => type === "TIMESTAMP" && (!withNulls.has(name) || timeRank(name) === 2))
    .sort((a, b) => timeRank(b.name) - timeRank(a.name));
  return {
    summary: "A Parquet file, judged by its schema.",
    format: "parquet",
    columns,
    properties: [
      ...(time === undefined ? [] : [{ key: "timestamp.col", value: time.name }]),
      ...(samples.length > 1
        ? [{ key: MISSING_FIELDS, value: "null", note: "a file need not have every column" }]
        : []),
    ],
    notes: [...notes],
  };
}

function spelt(shape: Shape): string {
  switch (shape.kind) {
    case "scalar":
      return shape.type === "NULL" ? "STRING" : shape.type;
    case "list":
      return `LIST<${spelt(shape.item)}>`;
    case "map":
      return `MAP<${spelt(shape.key)}, ${spelt(shape.item)}>`;
    case "struct": {
      const fields = [...shape.fields.values()];
      return structType(
        fields.map(({ name }) => name),
        fields.map((field) => spelt(field.shape)),
      );
    }
  }
}

function mergedFields(earlier: Fields, later: Fields, prefix: string, file: string): Fields {
  const fields = new Map(earlier);
  for (const [key, field] of later) {
    const { name, shape } = earlier.get(key) ?? field;
    fields.set(key, { name, shape: shape === field.shape ? shape : merged(shape, field.shape, prefix + name, file) });
  }
  return fields;
}

/** A type that reads the values of both. `file` has the later one. */
function merged(earlier: Shape, later: Shape, path: string, file: string): Shape {
  const isNull = (shape: Shape): boolean => shape.kind === "scalar" && shape.type === "NULL";
  if (isNull(earlier) || isNull(later)) return isNull(earlier) ? later : earlier;
  if (earlier.kind === "struct" && later.kind === "struct")
    return { kind: "struct", fields: mergedFields(earlier.fields, later.fields, `${path}.`, file) };
  if (earlier.kind === "list" && later.kind === "list")
    return { kind: "list", item: merged(earlier.item, later.item, path, file) };
  if (earlier.kind === "map" && later.kind === "map") {
    const key = merged(earlier.key, later.key, path, file);
    return { kind: "map", key, item: merged(earlier.item, later.item, path, file) };
  }
  const type = earlier.kind === "scalar" && later.kind === "scalar" ? wider(earlier.type, later.type) : undefined;
  if (type !== undefined) return { kind: "scalar", type };
  throw mismatch(`${path} is ${spelt(later)} in ${file}, but ${spelt(earlier)} in the files before it`);
}

function wider(a: string, b: string): string | undefined {
  const both = [a, b].sort();
  if (a === b) return a;
  if (both.join() === "DATE,TIMESTAMP") return "TIMESTAMP";
  if (!both.every((type) => NUMBER.test(type))) return undefined;
  if (both.every((type) => INTEGERS.includes(type))) return "BIGINT";
  if (both.includes("FLOAT") || both.includes("DOUBLE")) return "DOUBLE";
  return `PRECISE(${Math.max(...both.map((type) => Number(/\d+/.exec(type) ?? 0)))})`;
}
