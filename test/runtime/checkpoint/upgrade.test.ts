// Release 0.1.0 left the folder upgrade/, killed half way through its files. Its queries now have other types.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, read } from "../../support/folders.js";
import { times } from "../../support/random.js";
import { ALWAYS, site } from "../../support/state.js";

const FIXTURE = join(ROOT, "test/runtime/checkpoint/upgrade");
const SCRIPT = read(FIXTURE, "query.sql");

async function copyFor(script) {
  const flow = await site(script, {}, ["--output=out"]);
  cpSync(FIXTURE, flow.cwd, { recursive: true });
  return flow;
}

async function expectRowsOfFreshRun(flow) {
  const resumed = flow.lines("out").sort();
  rmSync(flow.path("state"), { recursive: true });
  await flow.run();
  expect(resumed).toEqual(flow.lines("out").sort());
}

test("totals, keys and waiting rows go on with their present types", async () => {
  const flow = await copyFor(SCRIPT);
  expect(flow.saved().sources[0].position.parts.map(({ position }) => position)).toEqual([2048, 2048]);
  const { code, stderr } = await flow.run();
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^resuming from .*\n$/)]);
  const values = times(54, (index) => 2_000_000_000 + ((9 * index * index) % 11));
  const total = values.reduce((sum, value) => sum + value);
  expect(flow.read("out")).toContain(`\tk0\t${total / values.length}\t${total}\t`);
  await expectRowsOfFreshRun(flow);
});

test("state that has been converted is not converted again", async () => {
  const flow = await copyFor(SCRIPT);
  expect((await flow.run([ALWAYS], { fault: { at: 2, only: "rename snapshot" } })).code).toBe("SIGKILL");
  expect(flow.saved().language).toBe(2);
  expect((await flow.run()).code).toBe(0);
  await expectRowsOfFreshRun(flow);
});

test("another query is still refused", async () => {
  const flow = await copyFor(SCRIPT.replace("y.code > 3", "y.code > 4"));
  const before = flow.contents("out");
  const { code, stderr } = await flow.run();
  expect([code, stderr]).toEqual([1, expect.stringContaining("it was saved by another query")]);
  expect(flow.contents("out")).toEqual(before);
});
