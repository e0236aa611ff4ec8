// An object whose only use is to hold an array of events, as CloudTrail's `{"Records":[...]}` does.

import { excerpt } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { encodeUtf8 } from "../../core/values/binary.js";
import type { FramingError } from "../events/batch.js";
import { type EventBatch, NEWLINE } from "../events/batch.js";
import { asRows } from "../framing/several-rows.js";
import type { Part } from "./parts.js";
import { partsOf, unescaped } from "./parts.js";
import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  isSpace,
  OPEN_ARRAY,
  OPEN_OBJECT,
  passSpace,
  passString,
  passValue,
  QUOTE,
} from "./scan.js";

/** A key is compared only as far as this. */
const LONGEST_KEY = 1024;

const CUT_SHORT: FramingError = {
  problem: "the object before this one is cut short",
  hint: "Events may have been lost with it.",
};

function keysOf(path: string): Bytes[] {
  return encodeUtf8(path).toLowerCase().split(".");
}

/** Where a key leads from the keys that have been matched, or undefined if it is off the path. A key may hold dots. */
function follow(keys: readonly Bytes[], matched: number, key: Bytes | undefined): number | undefined {
  const words = key?.toLowerCase().split(".");
  return words?.every((word, index) => word === keys[matched + index]) ? matched + words.length : undefined;
}

/** Follows the bytes around the events, and keeps none of them but a key. */
export class Wrapper {
  private readonly keys: readonly Bytes[];
  /** For each open object on the path, how many of the path's keys lead to it. */
  private readonly trail: number[] = [];
  /** How many brackets are open that are off the path. */
  private strayDepth = 0;
  private state: "outside" | "string" | "escape" = "outside";
  private key: Bytes = "";
  /** The last byte outside strings that was not a space. */
  private previous = 0;
  private hasArray = false;

  /** `onFault` hears of each value at the top that has no such array, or no end. */
  constructor(
    readonly path: string,
    private readonly onFault: (fault: FramingError) => void,
  ) {
    this.keys = keysOf(path);
  }

  /** How many objects are open on the path. */
  get depth(): number {
    return this.trail.length;
  }

  /** Gives true at the bracket that opens the events. The byte after the one that closes them comes next. */
  pass(byte: number): boolean {
    if (this.state !== "outside") {
      // No string holds a line end, so one that comes to it was cut short.
      if (byte === NEWLINE || (byte === QUOTE && this.state === "string")) this.state = "outside";
      else this.state = byte === BACKSLASH && this.state === "string" ? "escape" : "string";
      if (this.state !== "outside" && this.key.length < LONGEST_KEY) this.key += String.fromCharCode(byte);
      return false;
    }
    const { previous } = this;
    if (!isSpace(byte)) this.previous = byte;
    if (byte === QUOTE) {
      this.state = "string";
      this.key = "";
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      // An object that opens where none can stand is the next wrapper, after one that was cut short.
      const mayStand = previous === COLON || (this.strayDepth > 0 && (previous === COMMA || previous === OPEN_ARRAY));
      if (byte === OPEN_OBJECT && !mayStand && this.depth > 0) {
        this.trail.length = 0;
        this.strayDepth = 0;
        this.onFault(CUT_SHORT);
      }
      return this.open(byte);
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
      this.close();
    }
    return false;
  }

  /** Whether the start of an item, up to a bracket that opens, is that of another such object. */
  beginsAgain(start: Bytes): boolean {
    return follow(this.keys, 0, /^\{\s*"([^"]*)"\s*:\s*$/.exec(start)?.[1]) === this.keys.length;
  }

  private open(byte: number): boolean {
    const { trail, keys } = this;
    if (trail.length === 0) {
      // The objects may themselves be the items of an array.
      if (byte === OPEN_OBJECT) trail.push(0);
      this.hasArray = false;
      return false;
    }
    const matched = this.strayDepth > 0 ? undefined : follow(keys, trail.at(-1) as number, plainKey(this.key));
    this.key = "";
    if (matched === keys.length && byte === OPEN_ARRAY) {
      this.hasArray = true;
      return true;
    }
    if (matched !== undefined && matched < keys.length && byte === OPEN_OBJECT) trail.push(matched);
    else this.strayDepth++;
    return false;
  }

  private close(): void {
    if (this.strayDepth > 0) this.strayDepth--;
    else if (this.trail.pop() === 0 && !this.hasArray) this.onFault(lacksArray(this.path));
  }
}

function plainKey(written: Bytes): Bytes | undefined {
  const quoted = Buffer.from(`"${written}"`, "latin1");
  return passString(quoted, 0, quoted.length) < 0 ? undefined : unescaped(written);
}

export function lacksArray(path: string): FramingError {
  return {
    problem: `this is not an object with an array at ${excerpt(path)}`,
    hint: "Check the 'records' property.",
  };
}

/** Undefined unless the value is an object with such an array. */
function itemsAt(bytes: Buffer, value: Part, keys: readonly Bytes[], matched: number): Part[] | undefined {
  const opener = matched === keys.length ? OPEN_ARRAY : OPEN_OBJECT;
  if (bytes[value.start] !== opener) return undefined;
  const parts = partsOf(bytes, value.start, value.end);
  if (opener === OPEN_ARRAY) return parts;
  const found = parts.map((part) => {
    const further = follow(keys, matched, part.key);
    return further === undefined ? undefined : itemsAt(bytes, part, keys, further);
  });
  return found.some(Boolean) ? found.flatMap((items) => items ?? []) : undefined;
}

/** The start and the end of each item of each object, from `start`. Undefined if anything else is there. */
function rowsIn(bytes: Buffer, start: number, end: number, keys: readonly Bytes[]): number[] | undefined {
  const rows: number[] = [];
  for (let at = passSpace(bytes, start, end); at < end; ) {
    const after = passValue(bytes, at, end);
    const items = after < 0 ? undefined : itemsAt(bytes, { key: undefined, start: at, end: after }, keys, 0);
    if (items === undefined) return undefined;
    for (const item of items) rows.push(item.start - start, item.end - start);
    at = passSpace(bytes, after, end);
  }
  return rows;
}

/** For events that come whole, each of which is one or more such objects. */
export function unwrapped(events: EventBatch, path: string): EventBatch {
  const { bounds = [] } = events.layout;
  const keys = keysOf(path);
  const [found, flaws] = [new Map<number, number[]>(), new Map(events.layout.flaws)];
  for (let index = 0; 2 * index < bounds.length; index++) {
    const rows = rowsIn(events.bytes, bounds[2 * index] as number, bounds[2 * index + 1] as number, keys);
    if (rows === undefined) flaws.set(index, flaws.get(index) ?? lacksArray(path));
    else if (flaws.has(index) && rows.length === 0) flaws.delete(index);
    if (rows !== undefined) found.set(index, rows);
  }
  return asRows(events.reshaped(events.bytes, { flaws }), found);
}
