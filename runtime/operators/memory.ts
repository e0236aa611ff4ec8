/** The JavaScript heap, as the host measures it. */
export interface Heap {
  /** How many bytes of it state may use. */
  limit(): number;
  used(): number;
  collectGarbage(): void;
}

/** The memory of one flow. */
export interface Memory {
  readonly heap: Heap;
  /**
   * The bytes that its steps hold in typed arrays, which count towards the heap's limit too. V8's own figure would add
   * spare room, arrays that have been outgrown, and the kernels' untouched pages.
   */
  outsideHeap: number;
}
