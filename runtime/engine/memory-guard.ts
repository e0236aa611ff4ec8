import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MIB } from "../core/limits.js";
import { outsideHeap } from "../operators/collections/outside-heap.js";
import type { Operator } from "../operators/operator.js";

/** Shares of the heap's limit: at the first, garbage is collected; if the second is still in use, the flow stops. */
const SUSPECT = 0.75;
const FULL = 0.65;
const STEPS_NAMED = 3;

/** Stops the flow with a message while there is still memory to do so. */
export class MemoryGuard {
  private readonly limit = heapLimit();

  constructor(private readonly operators: readonly Operator[]) {}

  check(): void {
    if (memoryInUse() < SUSPECT * this.limit) return;
    setFlagsFromString("--expose-gc");
    runInNewContext("gc")();
    const used = memoryInUse();
    if (used < FULL * this.limit) return;

    // Sizes are counts, and say little of bytes, so the runners-up are named too.
    const largest = this.operators.toSorted((a, b) => b.size - a.size).slice(0, STEPS_NAMED);
    const accounts = largest.map((operator) => {
      const { held, hint } = operator.explainSize();
      return `${operator.name} holds ${held}: ${hint}. `;
    });
    const limit = Math.round(this.limit / MIB);
    throw new Error(
      `out of memory, with ${Math.round(used / MIB)} of the heap's ${limit} MiB in use. ${accounts.join("")}` +
        `Or give Node more: node --max-old-space-size=${4 * limit} flow.js`,
    );
  }
}

function memoryInUse(): number {
  return getHeapStatistics().used_heap_size + outsideHeap.bytes;
}

/** V8 reports a limit that includes the young generation, which state cannot use. */
export function heapLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Number(given) * MIB || 0.9 * getHeapStatistics().heap_size_limit;
}
