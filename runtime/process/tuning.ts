import { setFlagsFromString } from "node:v8";

/** For the process of a flow. */
export function tuneProcess(): void {
  // thrift calls `new Buffer`, which is nothing that a user can act on.
  process.noDeprecation = true;
  // A flow's garbage dies within a batch. Left to grow, V8's young generation adds up to 200 MB and saves 4% of the time.
  setFlagsFromString("--semi-space-growth-factor=1");
  // Else the old generation grows to four times what is alive in it before it is collected.
  setFlagsFromString("--heap-growing-percent=50");
}
