// How a checkpoint copies an operator's state, so that the flow can go on while the copy is written.

/** Values that no later event changes. */
export interface Series<T> {
  readonly length: number;
  at(index: number): T | undefined;
}

export interface GrowingSeries<T> extends Series<T> {
  push(value: T): void;
}

/** Makes the copies that a save holds. */
export interface Copier {
  pick<T>(values: readonly T[], slots: ArrayLike<number>): Series<T>;
  /** Like `pick`, but faster, since the array is copied in one call. */
  pickNumbers(values: readonly number[], slots: Int32Array): Series<number>;
  series<T>(): GrowingSeries<T>;
  /** Lists to fill, which last as long as the copies. */
  slots(length: number): Int32Array;
  numbers(length: number): Float64Array;
}

/** What was saved, as it is read back. */
export type Restored<Saved> = Saved extends string | number | boolean | null | undefined
  ? Saved
  : Saved extends Series<infer Item>
    ? readonly Restored<Item>[]
    : Saved extends object
      ? { readonly [Key in keyof Saved]: Restored<Saved[Key]> }
      : Saved;
