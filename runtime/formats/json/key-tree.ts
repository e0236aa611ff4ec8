// The names of a stream's columns, arranged so that a key can be looked up as its bytes are passed.
import { type Bytes, decodeUtf8, encodeUtf8 } from "../../core/values/binary.js";

/** A column's key, and where its value lies in the current event. */
export class Slot {
  /** Negative if the event lacks the key. */
  start = -1;
  end = 0;
  /** The value is known to have no escapes. */
  plain = false;
  /** The key was spelled just as the column is. */
  exact = false;
  /** Some event has had the key. */
  seen = false;
  /** It is a field of a STRUCT, so each dot of its name stands for an object, and is never part of a key. */
  isField = false;

  constructor(
    readonly name: Bytes,
    /** The stream's other columns that differ from it only in letter case. */
    readonly rivals: readonly Bytes[],
  ) {}

  /** Says that it is no mistake if no event has the key. */
  optional(): this {
    this.seen = true;
    return this;
  }
}

interface Edge {
  /** In lower case. It may hold dots, and so pass over several nodes. */
  readonly key: Bytes;
  readonly node: KeyNode;
}

function foldCase(key: Bytes): Bytes {
  const text = decodeUtf8(key);
  return text === undefined ? key : encodeUtf8(text.toLowerCase());
}

/** The hash is the same for both cases of an ASCII letter. */
export function nextHash(hash: number, byte: number): number {
  return (Math.imul(hash, 31) + (byte | 32)) | 0;
}

function hashOf(key: Bytes): number {
  let hash = 0;
  for (let at = 0; at < key.length; at++) hash = nextHash(hash, key.charCodeAt(at));
  return hash;
}

/** A column's name in lower case, or the part of one before a dot. */
export class KeyNode {
  /** The columns of this name, which differ only in letter case. */
  readonly slots: Slot[] = [];
  /** The columns whose names go on from here. */
  readonly inner: Slot[] = [];
  /** The last member that had this key, by which a repeated key is noticed. */
  readonly last = { event: 0, path: "", start: 0, end: 0 };
  private readonly edges = new Map<Bytes, KeyNode>();
  /** By hash. */
  private buckets: (Edge[] | undefined)[] = [undefined];

  static of(slots: readonly Slot[]): KeyNode {
    const root = new KeyNode();
    const nodes = new Set([root]);
    for (const slot of slots) {
      const words = foldCase(slot.name).split(".");
      const trail = [root];
      for (let length = 1; length <= words.length; length++) {
        const node = root.edges.get(words.slice(0, length).join(".")) ?? new KeyNode();
        for (const [from, owner] of trail.entries()) owner.edges.set(words.slice(from, length).join("."), node);
        (length === words.length ? node.slots : node.inner).push(slot);
        trail.push(node);
        nodes.add(node);
      }
    }
    for (const node of nodes) node.fillBuckets();
    return root;
  }

  private fillBuckets(): void {
    this.buckets = new Array(2 ** Math.ceil(Math.log2(8 * this.edges.size + 1))).fill(undefined);
    for (const [key, node] of this.edges) {
      const index = hashOf(key) & (this.buckets.length - 1);
      this.buckets[index] = [...(this.buckets[index] ?? []), { key, node }];
    }
  }

  /** For a key in ASCII with no escapes, which needs no string made of it. */
  findPlain(bytes: Buffer, start: number, end: number, hash: number): KeyNode | undefined {
    const bucket = this.buckets[hash & (this.buckets.length - 1)];
    if (bucket === undefined) return undefined;
    for (const { key, node } of bucket) {
      if (key.length !== end - start) continue;
      let at = start;
      while (at < end && lowerCase(bytes[at] as number) === key.charCodeAt(at - start)) at++;
      if (at === end) return node;
    }
    return undefined;
  }

  find(key: Bytes): KeyNode | undefined {
    return this.edges.get(foldCase(key));
  }
}

function lowerCase(byte: number): number {
  return byte >= 65 && byte <= 90 ? byte + 32 : byte;
}
