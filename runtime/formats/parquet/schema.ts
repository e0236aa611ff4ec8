// A file's schema as a tree of structs, lists and values, without the groups in which Parquet wraps a list's items.
import type { SchemaElement, SchemaTree } from "hyparquet";

/** Levels are kept in bytes. */
const DEEPEST = 100;

interface Placed {
  readonly name: string;
  /** A lower definition level says that it is NULL. */
  readonly definition: number;
}

export interface Leaf extends Placed {
  readonly kind: "leaf";
  /** Its place among a row group's columns. */
  readonly column: number;
  readonly repetition: number;
  readonly element: SchemaElement;
}

export interface Struct extends Placed {
  readonly kind: "struct" | "variant";
  readonly fields: readonly Node[];
}

/** A map's item is a struct of the key and the value. A list is empty at its own definition level. */
export interface List extends Placed {
  readonly kind: "list" | "map";
  /** The level at which another item follows. */
  readonly repetition: number;
  readonly item: Node;
}

export type Node = Leaf | Struct | List;

export function schemaOf(root: SchemaTree): Struct {
  let columns = 0;

  /** The levels are those of the group around it. */
  function fieldOf(tree: SchemaTree, definition: number, repetition: number): Node {
    const { name, repetition_type: kind } = tree.element;
    if (tree.path.length > DEEPEST) throw new Error(`its schema is over the limit of ${DEEPEST} levels`);
    if (kind !== "REPEATED") return contentOf(tree, definition + Number(kind === "OPTIONAL"), repetition);
    const item = contentOf(tree, definition + 1, repetition + 1);
    return { kind: "list", name, definition, repetition: repetition + 1, item };
  }

  function contentOf({ element, children }: SchemaTree, definition: number, repetition: number): Node {
    const name = element.name ?? "";
    if (children.length === 0 && element.type !== undefined)
      return { kind: "leaf", name, definition, repetition, column: columns++, element };
    const fields = children.map((child) => fieldOf(child, definition, repetition));
    const annotation = element.logical_type?.type ?? element.converted_type ?? "";
    const [only] = children;
    if (!/^(?:LIST|MAP)/.test(annotation) || children.length > 1 || only?.element.repetition_type !== "REPEATED")
      return { kind: annotation === "VARIANT" ? "variant" : "struct", name, definition, fields };
    const list = { ...(fields[0] as List), name };
    const parts = list.item.kind === "struct" ? list.item.fields : [];
    if (annotation !== "LIST" && parts.length === 2) return { ...list, kind: "map" };
    return parts.length === 1 && isWrapper(only, name) ? { ...list, item: parts[0] as Node } : list;
  }

  return { kind: "struct", name: "", definition: 0, fields: root.children.map((child) => fieldOf(child, 0, 0)) };
}

/** In older files the repeated group is itself the item. The specification tells them by these signs. */
function isWrapper({ element: { name }, children }: SchemaTree, list: string): boolean {
  return name !== "array" && name !== `${list}_tuple` && children[0]?.element.repetition_type !== "REPEATED";
}

export function firstLeafOf(node: Node): Leaf | undefined {
  if (node.kind === "leaf") return node;
  if ("item" in node) return firstLeafOf(node.item);
  return node.fields.map(firstLeafOf).find((leaf) => leaf !== undefined);
}

/** Each struct's fields by their names in lower case, since a search for each column would take quadratic time. */
const indexes = new WeakMap<Struct, Map<string, Node[]>>();

/** Letter case counts only between fields that differ in nothing else. */
export function fieldNamed(struct: Struct, name: string): Node | undefined {
  let index = indexes.get(struct);
  if (index === undefined) {
    index = new Map();
    for (const field of struct.fields) {
      const key = field.name.toLowerCase();
      if (index.get(key)?.push(field) === undefined) index.set(key, [field]);
    }
    indexes.set(struct, index);
  }
  const alike = index.get(name.toLowerCase()) ?? [];
  return alike.length === 1 ? alike[0] : alike.find((field) => field.name === name);
}

/** A name with dots reaches into structs. */
export function findField(struct: Struct, name: string): Node | undefined {
  const [first = "", ...rest] = name.split(".");
  const owner = rest.length === 0 ? undefined : fieldNamed(struct, first);
  return fieldNamed(struct, name) ?? (owner?.kind === "struct" ? findField(owner, rest.join(".")) : undefined);
}
