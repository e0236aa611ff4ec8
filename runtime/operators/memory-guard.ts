import { MIB } from "../core/limits.js";
import type { Memory } from "./memory.js";
import type { Operator } from "./operator.js";

/** Shares of the heap's limit: at the first, garbage is collected; if the second is still in use, the flow stops. */
const SUSPECT = 0.75;
const FULL = 0.65;
const STEPS_NAMED = 3;

/** Stops the flow with a message while there is still memory to do so. */
export class MemoryGuard {
  readonly limit: number;

  constructor(
    private readonly operators: readonly Operator[],
    private readonly memory: Memory,
  ) {
    this.limit = memory.heap.limit();
  }

  private get used(): number {
    return this.memory.heap.used() + this.memory.outsideHeap;
  }

  check(): void {
    if (this.used < SUSPECT * this.limit) return;
    this.memory.heap.collectGarbage();
    const { used } = this;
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
