// Puts a column's values together from the entries of the leaves under it.

import { MAX_FRAME_ITEMS } from "../../core/limits.js";
import { excerpt, printableLine, shorten } from "../../core/printable.js";
import type { Field, Type, TypeOf, Value } from "../../core/values/type.js";
import { converterOf } from "./conversions.js";
import { LeafReader, type Usage } from "./leaf-reader.js";
import { BadValue, meaningOf } from "./meanings.js";
import { partsOf } from "./parts.js";
import { fieldNamed, findField, firstLeafOf, type Leaf, type List, type Node, type Struct } from "./schema.js";

type Read = () => Value;

export interface WantedField extends Field {
  /** A file that lacks it, or a field of its structs, gives NULL for that with no report. */
  readonly mayBeMissing?: boolean;
}

/** `part` is a place among the `partsOf` the column's type. With no bad value, the part is NULL and must not be. */
export type Report = (part: number, bad?: BadValue) => void;

/** The items of lists that the readers of one row group have given. */
export interface Tally extends Usage {
  items: number;
  /** The count past which the current row is too large. */
  mostItems: number;
}

export class Assembly {
  readonly leaves: LeafReader[] = [];
  /** Gives the column's value in the next row. */
  readonly read: Read;
  /** The column's one leaf, if that has an entry for each row. */
  readonly flat: LeafReader | undefined;
  private readonly mayBeMissing: boolean;

  constructor(
    schema: Struct,
    { name, type, mayBeMissing = false }: WantedField,
    private readonly tally: Tally,
    private readonly report: Report,
  ) {
    this.mayBeMissing = mayBeMissing;
    const node = findField(schema, name);
    this.read = node === undefined ? this.missing(schema, { name, type }, 0) : this.readerOf(node, type, 0);
    this.flat = node?.kind === "leaf" ? this.leaves[0] : undefined;
  }

  private missing({ fields }: Struct, { name, type }: Field, part: number): Read {
    if (this.mayBeMissing && type.nullable) return () => null;
    const hint = `Its fields are ${shorten(printableLine(fields.map((field) => field.name).join(", ")), 200)}.`;
    return this.always(part, new BadValue(`the file's schema has no field ${excerpt(name)}`, hint));
  }

  private always(part: number, bad: BadValue): Read {
    return () => {
      this.report(part, bad);
      return null;
    };
  }

  private readerOf(node: Node, type: Type, part: number): Read {
    const read = this.matching(node, type, part);
    if (read !== undefined) return read;
    const stored = node.kind === "leaf" ? meaningOf(node.element).kind : node.kind.toUpperCase();
    const hint = "Declare it as the type that rtsqlc infer gives.";
    return this.always(part, new BadValue(`the file's field is ${stored}`, hint));
  }

  /** Undefined if the type cannot read the node. */
  private matching(node: Node, type: Type, part: number): Read | undefined {
    const orAbsent = (): null => {
      if (!type.nullable && part > 0) this.report(part);
      return null;
    };
    if (node.kind === "leaf") {
      const convert = converterOf(node.element, type);
      const leaf = convert && new LeafReader(node, convert, this.tally);
      if (leaf === undefined) return undefined;
      this.leaves.push(leaf);
      return () => {
        const value = leaf.next();
        if (!(value instanceof BadValue)) return value ?? orAbsent();
        this.report(part, value);
        return null;
      };
    }
    if (firstLeafOf(node) === undefined) return undefined;
    if (node.kind === "struct" && type.kind === "STRUCT") return this.struct(node, type, part, orAbsent);
    if (node.kind === "map" && type.kind === "MAP") return this.map(node, type, part, orAbsent);
    if (!("item" in node) || type.kind !== "LIST") return undefined;
    return this.list(node, () => this.readerOf(node.item, type.element, part + 1), orAbsent);
  }

  /** Makes the reader of what a node holds, and finds the leaves that show where the node is NULL, empty or repeated. */
  private within(node: Node, make: () => Read): { read: Read; first: LeafReader; skip(): void } {
    const start = this.leaves.length;
    let read = make();
    if (this.leaves.length === start) read = this.withGuide(node, read);
    const leaves = this.leaves.slice(start);
    function skip(): void {
      for (const leaf of leaves) leaf.next();
    }
    return { read, first: leaves[0] as LeafReader, skip };
  }

  /** For a node of which no field is read. One of its leaves is read all the same, for the sake of its levels. */
  private withGuide(node: Node, read: Read): Read {
    const guide = new LeafReader(firstLeafOf(node) as Leaf, () => null, this.tally);
    const own = repetitionOf(node, guide.leaf);
    this.leaves.push(guide);
    return () => {
      do guide.next();
      while (guide.repetition() > own);
      return read();
    };
  }

  private struct(node: Struct, type: TypeOf<"STRUCT">, part: number, orAbsent: Read): Read {
    const { read, first, skip } = this.within(node, () => {
      let next = part + 1;
      const fields = type.fields.map(({ name, type }) => {
        const [field, own] = [fieldNamed(node, name), next];
        next += partsOf(type, "").length;
        return field === undefined ? this.missing(node, { name, type }, own) : this.readerOf(field, type, own);
      });
      return () => fields.map((field) => field());
    });
    return () => {
      if (first.definition() >= node.definition) return read();
      skip();
      return orAbsent();
    };
  }

  private list(node: List, makeItem: () => Read, orAbsent: Read): Read {
    const { read, first, skip } = this.within(node.item, makeItem);
    const { tally } = this;
    return () => {
      const definition = first.definition();
      const items: Value[] = [];
      if (definition <= node.definition) {
        skip();
        return definition < node.definition ? orAbsent() : items;
      }
      do {
        if (++tally.items > tally.mostItems) throw new Error(`a row is over the limit of ${MAX_FRAME_ITEMS} items`);
        items.push(read());
      } while (first.repetition() === node.repetition);
      return items;
    };
  }

  /** As the specification says, the last value of a key counts. */
  private map(node: List, type: TypeOf<"MAP">, part: number, orAbsent: Read): Read {
    const [key, value] = (node.item as Struct).fields as [Node, Node];
    const makeEntry = (): Read => {
      const readKey = this.readerOf(key, type.key, part + 1);
      const readValue = this.readerOf(value, type.value, part + 1 + partsOf(type.key, "").length);
      return () => [readKey(), readValue()];
    };
    const read = this.list(node, makeEntry, orAbsent);
    return () => {
      const entries = (read() as [Value, Value][] | null)?.filter(([key]) => key !== null) ?? null;
      return entries !== null && entries.length > 1 ? [...new Map(entries)] : entries;
    };
  }
}

/** The repetition level of the node itself, which is the leaf's less one for each list on the way down to that. */
function repetitionOf(node: Node, leaf: Leaf): number {
  if (node.kind === "leaf") return leaf.repetition;
  if ("item" in node) return node.repetition - 1;
  return repetitionOf(node.fields.find((field) => firstLeafOf(field) === leaf) as Node, leaf);
}
