// An event may have a key that the sample did not show, and `*` would leave it out with nothing said.

import { excerpt } from "../../core/printable.js";
import { type Bytes, encodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { Faults } from "../../core/values/faults.js";
import type { EventBatch } from "../events/batch.js";
import { KeyNode, nextHash, Slot } from "../json/key-tree.js";
import { unescaped } from "../json/parts.js";
import { COMMA, NULL, OPEN_ARRAY, OPEN_OBJECT, passColon, passSpace, passString, passValue } from "../json/scan.js";

/** Arrays may nest without end, and no column reaches this far. */
const DEEPEST = 64;

export class NewKeys {
  private readonly root: KeyNode;
  private readonly fault: Fault<null>;
  /** The keys that lead to the new one, from the innermost. */
  private readonly trail: Bytes[] = [];

  /** `paths` are those of the values that columns hold, with dots between the keys. Arrays add no step. */
  constructor(stream: string, paths: readonly string[], flow: Faults) {
    this.root = KeyNode.of(paths.map((path) => new Slot(encodeUtf8(path), [])));
    this.fault = flow.orNull(`keys of ${stream}`, "left a key out");
  }

  /** The current event must be a valid object. Its first new key is reported. */
  check(events: EventBatch): void {
    if (this.pass(events, passSpace(events.bytes, events.start, events.end), this.root, 0) >= 0) return;
    const path = showBytes(this.trail.splice(0).reverse().join("."));
    this.fault.raise(`no column holds the key ${excerpt(path)}`, "");
  }

  /** Gives the position after the value, or -1 at a new key. */
  private pass(events: EventBatch, start: number, node: KeyNode, depth: number): number {
    const { bytes, end } = events;
    const opener = bytes[start] as number;
    const isWhole = node.slots.length > 0 || depth === DEEPEST;
    if (isWhole || (opener !== OPEN_OBJECT && opener !== OPEN_ARRAY)) return passValue(bytes, start, end);
    let at = passSpace(bytes, start + 1, end);
    // In ASCII, a closing bracket comes two after its opening one.
    while (bytes[at] !== opener + 2) {
      at = opener === OPEN_ARRAY ? this.pass(events, at, node, depth + 1) : this.passMember(events, at, node, depth);
      if (at < 0) return -1;
      at = passSpace(bytes, at, end);
      if (bytes[at] === COMMA) at = passSpace(bytes, at + 1, end);
    }
    return at + 1;
  }

  private passMember(events: EventBatch, start: number, owner: KeyNode, depth: number): number {
    const { bytes, end } = events;
    const keyEnd = passString(bytes, start, end) - 1;
    let hash = 0;
    for (let at = start + 1; at < keyEnd; at++) hash = nextHash(hash, bytes[at] as number);
    const node = owner.findPlain(bytes, start + 1, keyEnd, hash) ?? owner.find(keyAt(events, start, keyEnd));
    const value = passColon(bytes, keyEnd + 1, end);
    if (node === undefined && bytes[value] === NULL) return passValue(bytes, value, end);
    const after = node === undefined ? -1 : this.pass(events, value, node, depth + 1);
    if (after < 0) this.trail.push(keyAt(events, start, keyEnd));
    return after;
  }
}

/** The positions are those of its quotes. */
function keyAt(events: EventBatch, start: number, end: number): Bytes {
  const written = events.slice(start + 1, end);
  return unescaped(written) ?? written;
}
