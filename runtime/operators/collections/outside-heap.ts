/**
 * How much of their typed arrays the steps are using for values, which the memory guard holds to the heap's limit too.
 * V8's own figure would add spare room, arrays that have been outgrown, and the kernels' untouched pages.
 */
export const outsideHeap: { bytes: number } = { bytes: 0 };
