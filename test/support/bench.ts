import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { SETS } from "../../bench/data/inputs.mjs";
import { ENGINES } from "../../bench/engines/index.mjs";
import { execute } from "./programs.js";

/** Small inputs for every task of the benchmark, in a folder that lasts as long as the file's tests. */
export function smallInputs() {
  const folder = mkdtempSync(join(tmpdir(), "rtsqlc-"));
  beforeAll(() => {
    // Two seconds of events that straddle the end of a window, and of the hours that q14 calls day.
    SETS.nexmark(folder, { events: 20_000, seed: 1, start: Date.UTC(2024, 0, 15, 18, 59, 59) });
    SETS.log(folder, { events: 5000, seed: 1 });
    // Enough for the rolling window to let buckets go.
    SETS.hits(folder, { events: 110_000, seed: 1 });
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a task as the benchmark does, but untimed. */
export async function outputOf(name, task, cwd) {
  const { prepare, hasHeader } = ENGINES[name];
  const path = join(cwd, `${task.name}.${name}`);
  const { command, stdout } = await prepare(task, path);
  const program = await execute(command[0], command.slice(1), { cwd });
  expect({ code: program.code, stderr: program.stderr }).toEqual({ code: 0, stderr: "" });
  if (stdout !== undefined) writeFileSync(stdout, program.bytes);
  return { name, path, hasHeader };
}
