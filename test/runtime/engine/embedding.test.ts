// The engine with no process around it: typed options in, rows and errors out.
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSnapshot, writeSnapshot } from "../../../runtime/checkpoint/snapshot.js";
import { NOWHERE } from "../../../runtime/connectors/file/destination.js";
import { UsageError } from "../../../runtime/core/errors.js";
import { StrictStop } from "../../../runtime/engine/data-errors/reporter.js";
import { runFlow } from "../../../runtime/engine/run.js";
import { asText } from "../../support/compliance.js";
import { scratch } from "../../support/folders.js";
import { times } from "../../support/random.js";
import { load } from "../../support/simulation.js";

const STREAM = `CREATE STREAM s (ts TIMESTAMP, k STRING, n INT) FROM FILE 'nowhere'
  EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');`;

async function rowsOf(definition, path, options = {}) {
  const rows = [];
  const done = async () => {};
  const writer = { begin: () => rows.push([]), add: (value) => rows.at(-1).push(value), end() {} };
  await runFlow(
    definition,
    { inputs: new Map([["s", { kind: "file", path }]]), ...options },
    {
      stdout: NOWHERE,
      stop: new AbortController().signal,
      heap: { limit: () => 2 ** 30, used: () => 0, collectGarbage() {} },
      clock: () => 0,
      repeat: () => () => {},
      log() {},
      sinks: async () => [{ writer, flush: done, settled: done, close: done }],
    },
  );
  return rows;
}

const fileOf = (lines) => join(scratch({ in: asText(lines) }), "in");

test("it gives rows as values, throws its errors, and leaves the process alone", async () => {
  const listeners = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
  const [before, exitCode] = [listeners(), process.exitCode];
  const [definition, path] = [load(`${STREAM} SELECT k, n + 1 FROM s`), fileOf(["1,a,1", "2,b,x"])];
  expect(await rowsOf(definition, path)).toEqual([
    ["a", 2],
    ["b", null],
  ]);
  await expect(rowsOf(definition, path, { strict: true })).rejects.toBeInstanceOf(StrictStop);
  await expect(rowsOf(definition, path, { port: 1 })).rejects.toBeInstanceOf(UsageError);
  await expect(rowsOf(definition, `${path}.none`)).rejects.toThrow("no such file");
  expect([listeners(), process.exitCode]).toEqual([before, exitCode]);
});

test("each flow counts only its own memory, however many have run before it", async () => {
  const definition = load(`${STREAM} SELECT k, count(DISTINCT n) FROM s GROUP BY k OVER TUMBLE INTERVAL 1 HOUR`);
  const path = fileOf(times(100, (n) => `${n},key ${n},${n}`));
  const seen = [];
  const connect = (flow) => {
    seen.push([flow.memory.outsideHeap, flow.memory]);
    return definition.connect(flow);
  };
  for (let run = 0; run < 2; run++) expect(await rowsOf({ ...definition, connect }, path)).toHaveLength(100);
  const [[, first], [atStart, second]] = seen;
  expect(first.outsideHeap).toBeGreaterThan(0);
  expect([atStart, second.outsideHeap]).toEqual([0, first.outsideHeap]);
});

test("an operator finds its state by its id, wherever the snapshot holds it", async () => {
  const definition = load(`${STREAM} SELECT n FROM s LIMIT 3; SELECT -n FROM s LIMIT 10`);
  const folder = scratch({ "1.log": "1,a,1\n2,a,2\n", "2.log": "3,a,3\n4,a,4\n" });
  const state = join(folder, "state");
  await rowsOf(definition, join(folder, "1.log"), { state });
  const saved = readSnapshot(state);
  expect(saved.steps.map(({ left }) => left).sort()).toEqual([1, 8]);
  await writeSnapshot(state, { ...saved, steps: saved.steps.toReversed() }, async () => {});
  expect((await rowsOf(definition, join(folder, "*.log"), { state })).flat().sort()).toEqual([-3, -4, 3]);
});
