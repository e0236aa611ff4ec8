// A save stops the flow only to copy arrays whole. What is in use is picked from the copies while they are written.

const MOST_ARGUMENTS = 8192;

/** Values that no later event changes. */
export interface Series<T> {
  readonly length: number;
  at(index: number): T | undefined;
}

/** What was saved, as it is read back. */
export type Restored<Saved> = Saved extends string | number | boolean | null | undefined
  ? Saved
  : Saved extends Series<infer Item>
    ? readonly Restored<Item>[]
    : Saved extends object
      ? { readonly [Key in keyof Saved]: Restored<Saved[Key]> }
      : Saved;

/** A step that keeps something between events. `restore` is for one that has had none. */
export interface Stateful<Saved = unknown> {
  save(): Saved;
  restore(saved: Restored<Saved>): void;
}

/** The generated arrays of a step, by the names under which they are saved. Values that change in place have `copy`. */
export type Columns = readonly (readonly [name: string, values: unknown[], copy?: (value: never) => unknown])[];
export type SavedColumns = Readonly<Record<string, Series<unknown>>>;

export class Picked<T> implements Series<T> {
  private readonly values: readonly T[];

  /** The slots must not change afterwards. */
  constructor(
    values: readonly T[],
    private readonly slots: ArrayLike<number>,
  ) {
    this.values = values.slice();
  }

  get length(): number {
    return this.slots.length;
  }

  at(index: number): T | undefined {
    return this.values[this.slots[index] as number];
  }
}

export function saveColumns(columns: Columns, slots: ArrayLike<number>): SavedColumns {
  const copies = (values: unknown[], copy: (value: never) => unknown): unknown[] =>
    Array.from(slots, (slot) => copy(values[slot] as never));
  return Object.fromEntries(
    columns.map(([name, values, copy]) => [name, copy ? copies(values, copy) : new Picked(values, slots)]),
  );
}

/** `slotOf` must leave no gap in the arrays. */
export function restoreColumns(
  columns: Columns,
  saved: Restored<SavedColumns>,
  slotOf: (index: number) => number = (index) => index,
): void {
  for (const [name, values, copy] of columns) {
    const merged = values.splice(0);
    savedColumn(saved, name).forEach((value, index) => {
      // Two columns may have one name.
      merged[slotOf(index)] = copy ? copy(value as never) : value;
    });
    // Stores from code that all columns share would turn an array of doubles into one of boxed numbers.
    for (let at = 0; at < merged.length; at += MOST_ARGUMENTS) values.push(...merged.slice(at, at + MOST_ARGUMENTS));
  }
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

export function joined(lists: readonly (readonly number[])[]): Int32Array {
  const all = new Int32Array(lists.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const list of lists) {
    all.set(list, at);
    at += list.length;
  }
  return all;
}
