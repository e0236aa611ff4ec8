/** Loading `node:v8` would be a fifth of the start-up, and a flow that has ended by now needs no tuning. */
const DELAY_MILLIS = 100;

/** Sets Node and V8 up for running a flow. */
export function tuneProcess(): void {
  setTimeout(tuneHeap, DELAY_MILLIS).unref();
}

function tuneHeap(): void {
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  // A flow's garbage dies within a batch. Left to grow, V8's young generation adds up to 200 MB and saves 4% of the time.
  setFlagsFromString("--semi-space-growth-factor=1");
  // By default the old generation grows to four times what is alive in it before it is collected.
  setFlagsFromString("--heap-growing-percent=50");
}
