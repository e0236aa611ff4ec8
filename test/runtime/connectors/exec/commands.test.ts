import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isRunning } from "../../../../runtime/checkpoint/lock.js";
import { splitCommand } from "../../../../runtime/connectors/exec/spec.js";
import { read } from "../../../support/folders.js";
import { eventually, runFlow, sqlString, startFlow } from "../../../support/programs.js";

const script = (spec, columns = "line") =>
  `CREATE STREAM s (line STRING) FROM SOURCE ${sqlString(spec)} EVENT FORMAT 'delimited' PROPERTIES ('delimiter' = 'é'); SELECT ${columns} FROM s`;
const args = ["--allow-exec"];

test.each(["exec", "execStream"])("%s runs only with --allow-exec", async (name) => {
  const flow = await runFlow(script(`${name}("touch ran")`));
  expect([flow.code, flow.stderr]).toEqual([
    2,
    expect.stringContaining('run the command "touch ran"; --allow-exec lets it'),
  ]);
  expect(existsSync(join(flow.cwd, "ran"))).toBe(false);
});

test("quotes group a command's words, and no shell reads them", async () => {
  expect(splitCommand(` a  'b "c'd "" '|'`)).toEqual(["a", 'b "cd', "", "|"]);
  expect(() => splitCommand("a 'b")).toThrow("not closed");
  expect((await runFlow(script('exec("echo $HOME *;")', "line, #execcmd"), { args })).rows).toEqual([
    "$HOME *;\tB[echo $HOME *;]",
  ]);
});

test("a command's failure ends the flow, after its rows and its own messages", async () => {
  const flow = await runFlow(script(`exec("sh -c 'echo a; printf b; echo trouble >&2; exit 3'")`), { args });
  expect([flow.code, flow.rows, flow.stderr]).toEqual([1, ["a", "b"], "sh: trouble\nerror: sh exited with 3\n"]);
  expect((await runFlow(script('exec("no-such-program")'), { args })).stderr).toBe(
    "error: cannot run no-such-program: no such file or directory\n",
  );
});

test("execPeriodic makes an event of each run, and outlasts failures", async () => {
  const flow = await startFlow(script(`execPeriodic("sh -c 'echo a; echo b; exit 1'", 5)`), { args });
  await eventually(() => expect(flow.rows.length).toBeGreaterThan(15));
  expect([(await flow.stop()).code, new Set(flow.rows)]).toEqual([0, new Set(["a\\nb"])]);
  expect(flow.stderr).toMatch(/^(?:warning: sh exited with 1; it will be run again\n|.*stopped before the end.*\n)+$/);
});

test("a stop ends the command and what it started, though they ignore SIGTERM", async () => {
  const files = {
    "run.sh": "trap '' TERM; (while :; do echo >> beats; sleep 0.05; done) & echo $! > pid; echo started; wait",
  };
  const flow = await startFlow(script('execStream("sh run.sh")'), { args, files });
  await eventually(() => expect(flow.rows).toEqual(["started"]));
  await eventually(() => expect(read(flow.cwd, "beats")).not.toBe(""));
  expect((await flow.stop()).code).toBe(0);
  const beats = read(flow.cwd, "beats");
  await eventually(() => expect(isRunning(Number(read(flow.cwd, "pid")))).toBe(false));
  expect(read(flow.cwd, "beats")).toBe(beats);
});

test("asciisynth makes as many events as asked, of the size asked", async () => {
  const { rows } = await runFlow(script("asciisynth(5000, 20)"));
  expect([rows.length, new Set(rows).size, rows.filter((row) => !/^[ -~]{20}$/.test(row))]).toEqual([5000, 5000, []]);
});
