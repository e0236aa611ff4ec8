import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../../support/folders.js";
import { execute, runFlow } from "../../support/programs.js";

// Leaves V8 compiling functions that make it allocate, in a heap that is due for a collection. With `process.exit` as
// its last line, Node 20 never ends it.
const BUSY_COMPILER = `
import { exitProcess } from "${pathToFileURL(join(ROOT, "dist/runtime/node/exit.js"))}";
const body = "const o = { a: 0.5 }; return (x) => {" + "x += o.a;".repeat(2500) + "return x; }";
const sums = Array.from({ length: 8 }, (_, i) => new Function(body + " // " + i)());
for (const sum of sums) [%PrepareFunctionForOptimization(sum), sum(1), sum(2)];
for (const sum of sums) [%OptimizeFunctionOnNextCall(sum, "concurrent"), sum(1)];
globalThis.kept = Array.from({ length: 30 }, () => Buffer.alloc(1 << 20));
exitProcess(3);`;
const V8_FLAGS = [
  "--allow-natives-syntax",
  "--concurrent-recompilation-delay=100",
  "--no-incremental-marking",
  "--initial-old-space-size=16",
];

test("a process ends though V8's compiler still needs memory", async () => {
  const cwd = scratch({ "busy.mjs": BUSY_COMPILER });
  const { code, stderr } = await execute(process.execPath, [...V8_FLAGS, "busy.mjs"], { cwd });
  expect({ code, stderr }).toEqual({ code: 3, stderr: "" });
});

test("a flow that has read a stream ends in that way", async () => {
  const script = "CREATE STREAM s (a INT) FROM FILE '-'; SELECT a FROM s WHERE a > 1";
  const { code, stdout } = await runFlow(script, { nodeArgs: ["--trace-gc"], stdin: "1\n" });
  expect(code).toBe(0);
  // "testing" is V8's word for a collection that the program asked for.
  expect(stdout).toMatch(/Mark-Compact.* testing/);
});
