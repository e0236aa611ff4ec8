import { excerpt } from "../../core/printable.js";
import { type Bytes, encodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { EventBatch } from "../events/batch.js";
import { loadKernels } from "../simd/kernels.js";
import type { Listener } from "../times/messages.js";
import { KeyNode, nextHash, Slot } from "./key-tree.js";
import { notObject, syntaxProblem, unescaped } from "./parts.js";
import {
  BACKSLASH,
  CLOSE_OBJECT,
  COMMA,
  NULL,
  OPEN_OBJECT,
  passColon,
  passDocument,
  passSpace,
  passString,
  passValue,
  QUOTE,
} from "./scan.js";
import { Shapes } from "./shapes.js";
import { keysBeside, UnseenKeys } from "./unseen-keys.js";

/** Checks each event in one pass, and notes where the values of the columns in use lie. */
export class JsonObjects {
  private readonly slots: Slot[] = [];
  private readonly fault: Fault<null>;
  private readonly unseen: UnseenKeys;
  private readonly shapes: Shapes | undefined;
  private root: KeyNode | undefined;
  /** While a shape is being learnt: the start and end of each value. */
  private values: number[] | undefined;
  private count = 0;
  /** The values in the current event that stand where a STRUCT should. */
  private misfits: { readonly path: Bytes; readonly value: Bytes }[] = [];
  private readonly misfitFaults = new Map<Bytes, Fault<null>>();

  constructor(
    private readonly stream: string,
    private readonly flow: Listener,
  ) {
    this.fault = flow.orSkip(`object of ${stream}`);
    this.unseen = new UnseenKeys(stream, this.slots, flow, keysBeside);
    const kernels = loadKernels();
    this.shapes = kernels && new Shapes(kernels, this.slots);
  }

  /** To be called for each column before any event is read. */
  key(name: string, ...rivals: readonly string[]): Slot {
    const slot = new Slot(encodeUtf8(name), rivals.map(encodeUtf8));
    this.slots.push(slot);
    return slot;
  }

  /** `key`, for a field of a STRUCT that is not built. */
  field(path: string): Slot {
    const slot = this.key(path);
    slot.isField = true;
    // A struct may well have a field that no event has.
    slot.seen = true;
    return slot;
  }

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    this.count++;
    if (!this.shapes?.match(events) && !this.readWhole(events)) return false;
    this.unseen.note(events);
    return true;
  }

  private readWhole(events: EventBatch): boolean {
    const { bytes, end } = events;
    this.root ??= KeyNode.of(this.slots);
    this.values = this.shapes?.mayLearn(this.count) ? [] : undefined;
    for (const slot of this.slots) slot.start = -1;
    if (this.misfits.length > 0) this.misfits = [];
    const start = passSpace(bytes, events.start, end);
    const after =
      start < end && bytes[start] === OPEN_OBJECT ? this.passObject(events, start, this.root, "", false) : -1;
    if (after < 0 || passSpace(bytes, after, end) < end) return this.reject(events);
    for (const { path, value } of this.misfits) this.reportMisfit(path, value);
    // An event that matches a shape is not looked at again, so one with a misfit gives none.
    if (this.values !== undefined && this.misfits.length === 0) this.shapes?.learn(events, this.values);
    return true;
  }

  private reportMisfit(path: Bytes, value: Bytes): void {
    const fault = this.misfitFaults.get(path) ?? this.flow.orNull(`column ${this.stream}.${showBytes(path)}`);
    this.misfitFaults.set(path, fault);
    notObject(excerpt(showBytes(value)), fault);
  }

  /** `prefix` is the keys that lead here, each with a dot after it. `isDotted`: one of them has a dot of its own. */
  private passObject(events: EventBatch, start: number, owner: KeyNode, prefix: Bytes, isDotted: boolean): number {
    const { bytes, end } = events;
    let at = passSpace(bytes, start + 1, end);
    if (at < end && bytes[at] === CLOSE_OBJECT) return at + 1;
    for (;;) {
      if (at >= end || bytes[at] !== QUOTE) return ~at;
      const keyStart = at + 1;
      let hash = 0;
      for (at = keyStart; at < end; at++) {
        const byte = bytes[at] as number;
        if (byte === QUOTE || byte === BACKSLASH || byte < 32 || byte > 127) break;
        hash = nextHash(hash, byte);
      }
      let key: Bytes | undefined;
      let node: KeyNode | undefined;
      if (at < end && bytes[at] === QUOTE) {
        node = owner.findPlain(bytes, keyStart, at++, hash);
        if (node !== undefined) key = events.slice(keyStart, at - 1);
      } else {
        at = passString(bytes, keyStart - 1, end);
        if (at < 0) return at;
        key = unescaped(events.slice(keyStart, at - 1));
        if (key !== undefined) node = owner.find(key);
      }

      at = passColon(bytes, at, end);
      if (at >= 0)
        at =
          node === undefined
            ? this.passWhole(events, at)
            : this.passMember(events, at, node, prefix + key, isDotted || (key as Bytes).includes("."));
      if (at < 0) return at;
      at = passSpace(bytes, at, end);
      if (at < end && bytes[at] === CLOSE_OBJECT) return at + 1;
      if (at === end || bytes[at] !== COMMA) return ~at;
      at = passSpace(bytes, at + 1, end);
    }
  }

  /** Of two keys that fit a column, the later wins, unless only the earlier is spelled as the column is. */
  private passMember(events: EventBatch, start: number, node: KeyNode, path: Bytes, isDotted: boolean): number {
    const end =
      node.inner.length > 0 ? this.passOwner(events, start, node, path, isDotted) : this.passWhole(events, start);
    for (const slot of node.slots) {
      if (isDotted && slot.isField) continue;
      const exact = slot.name === path;
      if (!exact && ((slot.start >= 0 && slot.exact) || slot.rivals.includes(path))) continue;
      slot.start = start;
      slot.end = end;
      slot.plain = false;
      slot.exact = exact;
      slot.seen = true;
    }
    return end;
  }

  private passWhole({ bytes, end }: EventBatch, start: number): number {
    const after = passValue(bytes, start, end);
    this.values?.push(start, after);
    return after;
  }

  /** A value that columns reach into. It takes the place of any that the same key had before. */
  private passOwner(events: EventBatch, start: number, node: KeyNode, path: Bytes, isDotted: boolean): number {
    const { last } = node;
    if (last.event === this.count && last.path === path) {
      for (const slot of node.inner) if (slot.start >= last.start && slot.start < last.end) slot.start = -1;
    }
    const isObject = start < events.end && events.bytes[start] === OPEN_OBJECT;
    last.end = isObject
      ? this.passObject(events, start, node, `${path}.`, isDotted)
      : passValue(events.bytes, start, events.end);
    const field =
      isObject || isDotted || events.bytes[start] === NULL ? undefined : node.inner.find(({ isField }) => isField);
    if (field !== undefined && last.end >= 0) {
      const declared = field.name.split(".", path.split(".").length).join(".");
      this.misfits.push({ path: declared, value: events.slice(start, last.end) });
    }
    last.start = start;
    last.event = this.count;
    last.path = path;
    return last.end;
  }

  private reject(events: EventBatch): false {
    const body = events.body();
    const stop = ~passDocument(events.bytes, events.start, events.end);
    if (stop < 0) {
      this.fault.raise(`${excerpt(showBytes(body))} is JSON, but not an object`, "Each event must be one {...}.");
    } else {
      const hint = events.text.startsWith("\\x", stop)
        ? "If nginx wrote it, add escape=json to its log_format."
        : "Each event must be one whole JSON object.";
      this.fault.raise(syntaxProblem(body, stop - events.start), hint);
    }
    return false;
  }
}
