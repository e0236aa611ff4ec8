import type { Bytes } from "../../core/values/binary.js";
import { KeyNode, Slot } from "../json/key-tree.js";
import { keyOf } from "./scan.js";

/** How many spellings of keys are remembered. Keys that are data, such as ids, would have no end. */
const MOST_KEYS = 4096;
const LONGEST_KEY = 256;

/** A column's key, and what the current event has for it. */
export class PairSlot extends Slot {
  /** The number of the last event that had the key. */
  event = 0;
  form: "word" | "quoted" | "flag" = "word";
}

/** A key as a log spells it, with the `=` after it. */
export class KnownKey {
  /** The keys that last came after this one. Programs write theirs in few orders, so most need no look-up. */
  next: KnownKey | undefined = undefined;
  otherNext: KnownKey | undefined = undefined;
  readonly length: number;
  private readonly words: Int32Array;
  /** Which bytes of the last word are the key's. */
  private readonly lastMask: number;

  constructor(
    readonly written: Bytes,
    readonly slots: readonly PairSlot[],
    /** For each slot, whether its column is spelled just so. */
    readonly exact: readonly boolean[],
  ) {
    this.length = written.length + 1;
    const bytes = Buffer.from(`${written}=\0\0\0`, "latin1");
    this.words = Int32Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readInt32LE(4 * index));
    this.lastMask = (-1 >>> (8 * (4 * this.words.length - this.length))) | 0;
  }

  isAt(text: DataView, start: number, end: number): boolean {
    const { words } = this;
    const last = words.length - 1;
    if (start + 4 * words.length > end) return false;
    for (let index = 0; index < last; index++)
      if (text.getInt32(start + 4 * index, true) !== words[index]) return false;
    return (text.getInt32(start + 4 * last, true) & this.lastMask) === words[last];
  }
}

export class KnownKeys {
  /** Stands before the first key of a line. */
  first: KnownKey = new KnownKey("", [], []);
  private readonly known = new Map<Bytes, KnownKey>();
  private root: KeyNode | undefined;

  constructor(private readonly slots: readonly PairSlot[]) {}

  /** Looks the key up, and expects it after `previous` from now on. */
  after(previous: KnownKey, written: Bytes): KnownKey {
    const key = this.known.get(written) ?? this.learn(written);
    if (written.length <= LONGEST_KEY && key !== previous.next) {
      previous.otherNext = previous.next;
      previous.next = key;
    }
    return key;
  }

  /** The columns that take a key, which may be in any letter case. */
  slotsOf(name: Bytes): PairSlot[] {
    this.root ??= KeyNode.of(this.slots);
    return ((this.root.find(name)?.slots ?? []) as PairSlot[]).filter(({ rivals }) => !rivals.includes(name));
  }

  private learn(slice: Bytes): KnownKey {
    // A slice would keep the whole text of its batch alive.
    const written = Buffer.from(slice, "latin1").toString("latin1");
    const name = keyOf(written);
    const slots = this.slotsOf(name);
    for (const slot of slots) slot.seen = true;
    const key = new KnownKey(
      written,
      slots,
      slots.map((slot) => slot.name === name),
    );
    if (this.known.size === MOST_KEYS) {
      this.known.clear();
      this.first = new KnownKey("", [], []);
    }
    if (written.length <= LONGEST_KEY) this.known.set(written, key);
    return key;
  }
}
