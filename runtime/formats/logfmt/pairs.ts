import { excerpt } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { encodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { type EventBatch, SPACE } from "../events/batch.js";
import { QUOTE } from "../json/scan.js";
import { UnseenKeys } from "../json/unseen-keys.js";
import type { Listener } from "../times/messages.js";
import { type KnownKey, KnownKeys, PairSlot } from "./keys.js";
import { EQUALS, endOfKey, endOfQuoted, endOfWord, keyOf, nextMark, pairsOf } from "./scan.js";

/** Goes over each event once, and notes where the values of the columns in use lie. */
export class LogfmtPairs {
  private readonly slots: PairSlot[] = [];
  private readonly keys = new KnownKeys(this.slots);
  private readonly fault: Fault<null>;
  private readonly unseen: UnseenKeys;
  private count = 0;
  /** Hears of each key that no column has, if a `*` would have given it. */
  private onNewKey: ((key: KnownKey) => void) | undefined = undefined;

  constructor(
    private readonly stream: string,
    private readonly flow: Listener,
  ) {
    this.fault = flow.orSkip(`line of ${stream}`);
    this.unseen = new UnseenKeys(stream, this.slots, flow, (event) => pairsOf(event)?.map(({ key }) => key) ?? []);
  }

  /** To be called for each column before any event is read. `rivals` differ from it only in letter case. */
  key(name: string, ...rivals: readonly string[]): PairSlot {
    const slot = new PairSlot(encodeUtf8(name), rivals.map(encodeUtf8));
    this.slots.push(slot);
    return slot;
  }

  /** Reports the keys that are not among these. */
  expecting(names: readonly string[]): this {
    const expected = new Set(names.map((name) => name.toLowerCase()));
    const fault = this.flow.orNull(`keys of ${this.stream}`, "left a key out");
    this.onNewKey = ({ written }): void => {
      const key = showBytes(keyOf(written));
      if (key !== "" && !expected.has(key.toLowerCase())) fault.raise(`no column holds the key ${excerpt(key)}`, "");
    };
    return this;
  }

  /** The slot, if the current event has its key. */
  at(slot: PairSlot): PairSlot | undefined {
    return slot.event === this.count ? slot : undefined;
  }

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    const { bytes, words, end } = events;
    const { first } = this.keys;
    let key = first;
    this.count++;
    for (let at = events.start; at < end; at++) {
      if ((bytes[at] as number) <= SPACE) continue;
      const { next, otherNext } = key;
      if (next?.isAt(words, at, end)) key = next;
      else if (otherNext?.isAt(words, at, end)) key = otherNext;
      else {
        const keyEnd = endOfKey(events, at, end);
        if (keyEnd > end) return this.rejectOpenQuote(events, at);
        if (keyEnd === end || bytes[keyEnd] !== EQUALS) {
          this.noteFlag(keyOf(events.slice(at, keyEnd)));
          at = keyEnd - 1;
          continue;
        }
        key = this.keys.after(key, events.slice(at, keyEnd));
      }

      const start = at + key.length;
      if (start < end && bytes[start] === QUOTE) {
        const mark = nextMark(events, start + 1, end);
        at = bytes[mark] === QUOTE ? mark : endOfQuoted(events, mark, end);
        if (at >= end) return this.rejectOpenQuote(events, start);
        if (key.slots.length > 0) this.note(key, start + 1, at, "quoted", at === mark);
      } else {
        at = endOfWord(events, start, end);
        if (key.slots.length > 0) this.note(key, start, at, "word", true);
      }
      if (this.onNewKey !== undefined && key.slots.length === 0) this.onNewKey(key);
    }
    if (key === first) return this.rejectText(events);
    this.unseen.note(events);
    return true;
  }

  /** Of two keys that fit a column, the later wins, unless only the earlier is spelled as the column is. */
  private note({ slots, exact }: KnownKey, start: number, end: number, form: PairSlot["form"], plain: boolean): void {
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index] as PairSlot;
      if (slot.event === this.count && slot.exact && !exact[index]) continue;
      slot.event = this.count;
      slot.start = start;
      slot.end = end;
      slot.form = form;
      slot.plain = plain;
      slot.exact = exact[index] as boolean;
    }
  }

  /** A bare word may be prose, so it never takes the place of a value. */
  private noteFlag(word: Bytes): void {
    for (const slot of this.keys.slotsOf(word)) {
      if (slot.event === this.count) continue;
      Object.assign(slot, { event: this.count, start: 0, end: 0, form: "flag", exact: false, seen: true });
    }
  }

  private rejectOpenQuote(events: EventBatch, at: number): false {
    const problem = `the quote is not closed in ${excerpt(showBytes(events.slice(at, events.end)))}`;
    this.fault.raise(problem, "If the value goes on in the next line, set 'multiline.start'.");
    return false;
  }

  private rejectText(events: EventBatch): false {
    const hint = "If it goes on from the line before, set 'multiline.start'.";
    this.fault.raise(`${excerpt(showBytes(events.body()))} is not logfmt, since it has no key=value`, hint);
    return false;
  }
}
