// What the steps that keep state have in common, to save and restore it.

import type { Value } from "../../core/values/type.js";
import { NEWEST_EVENT } from "../windows/window-shape.js";
import type { Copier, Restored, Series } from "./copier.js";
import type { TextColumn } from "./text-column.js";
import type { TimeQueue } from "./time-queue.js";
import type { TimedFifo } from "./timed-fifo.js";

const RESTORED_AT_ONCE = 4096;

/** The generated arrays of a step, by the names under which they are saved. Values that change in place have `copy`. */
export type Columns = readonly (readonly [
  name: string,
  values: unknown[] | TextColumn<string | null>,
  copy?: (value: never) => unknown,
])[];
export type SavedColumns = Readonly<Record<string, Series<unknown>>>;

export function saveColumns(copier: Copier, columns: Columns, slots: ArrayLike<number>): SavedColumns {
  const copies = (values: unknown[], copy: (value: never) => unknown): unknown[] =>
    Array.from(slots, (slot) => copy(values[slot] as never));
  return Object.fromEntries(
    columns.map(([name, values, copy]) => {
      if (!Array.isArray(values)) return [name, values.save(copier, slots)];
      return [name, copy ? copies(values, copy) : copier.pick(values, slots)];
    }),
  );
}

export function valuesAt(columns: Columns, slot: number): Value[] {
  return columns.map(([, values]) => (Array.isArray(values) ? (values[slot] as Value) : values.get(slot)));
}

/** The slots must rise, and leave no gap in the arrays. */
export function restoreColumns(
  columns: Columns,
  saved: Restored<SavedColumns>,
  slotOf: (index: number) => number = (index) => index,
): void {
  for (const [name, values, copy] of columns) {
    const column = savedColumn(saved, name);
    if (!Array.isArray(values)) {
      for (const [index, text] of column.entries()) values.set(slotOf(index), text as string | null);
      continue;
    }
    for (let start = 0; start < column.length; start += RESTORED_AT_ONCE) {
      const end = Math.min(start + RESTORED_AT_ONCE, column.length);
      const first = slotOf(start);
      const piece = values.slice(first, slotOf(end - 1) + 1);
      // Two columns may have one name.
      for (let at = start; at < end; at++) piece[slotOf(at) - first] = copy ? copy(column[at] as never) : column[at];
      // Stores from code that all columns share would have V8 turn an array of doubles into one of boxed numbers.
      values.splice(first, piece.length, ...piece);
    }
  }
}

/** The state of a flow that did not need NEWEST_EVENT lacks it. This makes it NULL for each of the `count` rows. */
export function withNewestEvent(saved: Restored<SavedColumns>, count: number): Restored<SavedColumns> {
  if (Object.hasOwn(saved, NEWEST_EVENT)) return saved;
  return {
    ...saved,
    get [NEWEST_EVENT](): null[] {
      return new Array<null>(count).fill(null);
    },
  };
}

export function savedColumn<T>(saved: Readonly<Record<string, T>>, name: string): T {
  if (Object.hasOwn(saved, name)) return saved[name] as T;
  throw new Error(`it has no values of ${name}`);
}

/** Saved things refer to each other by id. This gives the place of each id in its list. */
export function placesOf(ids: readonly number[]): (id: number) => number {
  const places = new Int32Array(ids.reduce((most, id) => Math.max(most, id + 1), 0));
  ids.forEach((id, place) => {
    places[id] = place;
  });
  return (id) => places[id] as number;
}

export function saveFifo(copier: Copier, fifo: TimedFifo<number>): { times: Series<number>; keys: Series<number> } {
  const [times, keys] = [copier.numbers(fifo.length), copier.numbers(fifo.length)];
  let at = 0;
  fifo.forEach((key, time) => {
    times[at] = time;
    keys[at++] = key;
  });
  return { times, keys };
}

/** The slots that wait in a queue, with their turns, and before them those of `first`. */
export function queuedSlots(
  copier: Copier,
  queue: TimeQueue<number>,
  first?: TimedFifo<number>,
): { slots: Int32Array; turns: Series<number> } {
  const before = first?.length ?? 0;
  const [slots, turns] = [copier.slots(before + queue.length), copier.numbers(queue.length)];
  let at = 0;
  first?.forEach((slot) => {
    slots[at++] = slot;
  });
  queue.forEach((slot, turn) => {
    turns[at - before] = turn;
    slots[at++] = slot;
  });
  return { slots, turns };
}

export function mapSlots(copier: Copier, slots: Int32Array, change: (slot: number) => number): Int32Array {
  const changed = copier.slots(slots.length);
  for (let at = 0; at < slots.length; at++) changed[at] = change(slots[at] as number);
  return changed;
}

export function joined(copier: Copier, lists: readonly (readonly number[])[]): Int32Array {
  const all = copier.slots(lists.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const list of lists) {
    all.set(list, at);
    at += list.length;
  }
  return all;
}
