// `node:v8` is loaded at first use, since a flow with no window never needs it, and it is slow to load.

import { MIB } from "../core/limits.js";
import type { Usage } from "../engine/metrics/report.js";
import type { Heap } from "../operators/memory.js";

const v8 = (): typeof import("node:v8") => process.getBuiltinModule("node:v8");

export const V8_HEAP: Heap = {
  /** V8 reports a limit that includes the young generation, which state cannot use. */
  limit(): number {
    const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
    const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
    return Number(given) * MIB || 0.9 * v8().getHeapStatistics().heap_size_limit;
  },
  used: () => v8().getHeapStatistics().used_heap_size,
  collectGarbage(): void {
    v8().setFlagsFromString("--expose-gc");
    process.getBuiltinModule("node:vm").runInNewContext("gc")();
  },
};

export function processUsage(): Usage {
  const { user, system } = process.cpuUsage();
  return { memoryBytes: process.memoryUsage.rss(), cpuSeconds: (user + system) / 1e6 };
}
