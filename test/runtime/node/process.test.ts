import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, existsSync, openSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile } from "../../../compiler/index.js";
import { linesOf, read, scratch } from "../../support/folders.js";
import { viewOf } from "../../support/live-view.js";
import { eventually, execute, isFull, outcomeNow, query, runFlow, startFlow } from "../../support/programs.js";
import { sendBatch } from "../../support/senders.js";

const FROM_STDIN = "CREATE STREAM s (a STRING) FROM FILE '-'; SELECT a FROM s";
const run = (args, options) => query("a INT", "SELECT a FROM s", "1\n", { args, ...options });

test.each([
  [["--input", "s=other.txt"], "2"],
  [["--input", "other.txt"], "2"],
  [["--input", 's=text("other.txt")'], "2"],
  [["--input", "s=-"], "3"],
  [["--input=s=stdin"], "3"],
])("%j reads the stream from elsewhere", async (args, row) => {
  expect((await run(args, { files: { "other.txt": "2\n" }, stdin: "3\n" })).rows).toEqual([row]);
});

test("--input turns a flow over a file into a collector", async () => {
  const flow = await startFlow(FROM_STDIN, { args: ["--input", "s=collectorSource(0)"] });
  await sendBatch(await flow.port(), [{ body: "x" }]);
  expect((await flow.stop()).rows).toEqual(["x"]);
});

test("a file:// URL, a named pipe and a redirected file are read", async () => {
  const folder = scratch({ data: "from a file\n" });
  expect((await runFlow(FROM_STDIN, { args: ["--input", `s=file://${folder}/data`] })).rows).toEqual(["from a file"]);
  const fd = openSync(join(folder, "data"), "r");
  expect((await runFlow(FROM_STDIN, { stdio: [fd, "pipe", "pipe"] })).rows).toEqual(["from a file"]);
  closeSync(fd);
  execFileSync("mkfifo", [join(folder, "pipe")]);
  const flow = await startFlow(FROM_STDIN, { args: ["--input", `s=${folder}/pipe`] });
  await eventually(() => expect(flow.stdout).toContain("timestamp"));
  await writeFile(join(folder, "pipe"), "from a pipe");
  expect((await flow.ended).rows).toEqual(["from a pipe"]);
});

test("two streams can share standard input", async () => {
  const flow = await runFlow(`${FROM_STDIN}; CREATE STREAM t (n INT) FROM SOURCE 'stdin'; SELECT n FROM t`, {
    stdin: "01\n",
    args: ["--format=csv"],
  });
  expect(linesOf(flow.stdout).slice(2)).toEqual(["select1,01", "select2,1"]);
});

test.each([
  [["--nope"], "unknown option --nope"],
  [["stray.txt"], "use --input STREAM=stray.txt"],
  [["--format"], "--format needs a value"],
  [["--output", "--strict"], "--output needs a value"],
  [["--strict=yes"], "takes no value"],
  [["--format", "xml"], "the formats are table, text, json, csv, safe-csv, raw-csv, delimited, avro"],
  [["--port", "70000"], "from 0 to 65535"],
  [["--port", "5"], "opens no collector port"],
  [["--input", "t=x"], "no such stream; this flow has s"],
  [["--input", "s=a", "--input", "s=b"], "given twice"],
  [["--input", "s=nope(1)"], "unknown source nope"],
  [["--output", "nope(1)"], "the sinks are"],
  [["--output", "./in.txt"], "would be overwritten"],
  [["--rejects", "in.txt"], "would be overwritten"],
  [["--output", "o", "--rejects", "o"], "an output too"],
  [["--output", "flow.js"], "would be overwritten"],
  [["--rejects", "-"], "needs a file"],
  [["--set", "a=b"], "can change only"],
])("%j is bad usage", async (args, message) => {
  const flow = await run(args);
  expect([flow.code, flow.stdout, linesOf(flow.stderr)]).toEqual([2, "", [expect.stringContaining(message)]]);
  expect(read(flow.cwd, "in.txt")).toBe("1\n");
});

test.each([
  [["--input", "s=missing.txt", "--output", "kept"], "cannot read missing.txt: no such file or directory"],
  [["--output", "kept", "--rejects", "no/such"], "cannot write no/such: no such file or directory"],
  [["--input", "s=."], "cannot read .: it is a directory"],
  [["--output", "no/such"], "cannot write no/such: no such file or directory"],
  ...(existsSync("/dev/full") ? [[["--output", "/dev/full"], "cannot write /dev/full: no space left on device"]] : []),
])("%j fails in one clear line", async (args, message) => {
  const flow = await run(args, { files: { kept: "earlier rows" } });
  expect([flow.code, flow.stdout, flow.stderr]).toEqual([1, "", `error: ${message}\n`]);
  expect(read(flow.cwd, "kept")).toBe("earlier rows");
});

test("--help and --explain read nothing", async () => {
  const help = await run(["--help", "--input", "s=missing"]);
  expect(help.stdout).toMatch(/s from file "in.txt".*select1 \(a INT\).*--rejects FILE/s);
  const explain = await run(["--explain", "--input", "s=missing"]);
  expect(explain.stdout).toContain("2. project a\n");
  expect([help.code, explain.code]).toEqual([0, 0]);
});

test.each(["SIGINT", "SIGTERM"])("%s finishes what was received and exits 0", async (signal) => {
  const flow = await startFlow("CREATE STREAM s (a INT) FROM FILE '-'; SELECT a FROM s");
  flow.child.stdin.write("1\nx\n");
  await eventually(() => expect(flow.rows).toHaveLength(2));
  expect((await flow.stop(signal)).code).toBe(0);
  expect(flow.stderr).toContain("summary: 1 bad value");
});

test("a closed pipe is quiet", async () => {
  const flow = await startFlow(FROM_STDIN, { files: { big: "row\n".repeat(1_000_000) }, args: ["--input", "big"] });
  flow.child.stdout.once("data", () => flow.child.stdout.destroy());
  expect([(await flow.ended).code, flow.stderr]).toEqual([0, ""]);
});

/** A flow whose output nobody reads, and which has therefore stopped taking its input. */
async function stalledFlow(count) {
  const flow = await startFlow(FROM_STDIN, { args: ["--http=0"] });
  const view = await viewOf(flow);
  await eventually(() => expect(flow.stdout).toContain("timestamp"));
  flow.child.stdout.pause();
  const taken = new Promise((resolve) =>
    flow.child.stdin.end(`${"x".repeat(999)}\n`.repeat(count), () => resolve("taken")),
  );
  await eventually(() => expect(isFull(flow.child.stdout)).toBe(true));
  expect(await view.standstill()).toBeLessThan(count);
  expect(await outcomeNow(taken)).toBe("waiting");
  return flow;
}

test("a slow reader pauses the source, and loses nothing", async () => {
  const flow = await stalledFlow(10_000);
  flow.child.stdout.resume();
  expect((await flow.ended).rows).toHaveLength(10_000);
});

test("a second signal ends a flow whose output is stuck, and says that rows are missing", async () => {
  const flow = await stalledFlow(10_000);
  flow.child.kill("SIGINT");
  flow.child.kill("SIGTERM");
  await eventually(() => expect(flow.stderr).toContain("before every row was written"));
  flow.child.stdout.resume();
  expect((await flow.ended).code).toBe(1);
});

/** A flow says nothing while a pipe has no reader. */
const TELLING_OF_FAILED_OPENS = `data:text/javascript,import fs from "node:fs"; const { openSync } = fs;
  fs.openSync = (...args) => { try { return openSync(...args); } catch (error) { console.error(error.code); throw error; } };`;

test("a named pipe takes the output, and a flow that waits for its reader can be stopped", async () => {
  const pipe = join(scratch(), "pipe");
  execFileSync("mkfifo", [pipe]);
  const options = { files: { big: "row\n".repeat(100_000) }, args: ["--input=big", "--format=csv", "--output", pipe] };
  await startFlow(FROM_STDIN, options);
  expect(await readFile(pipe, "utf8")).toBe(`a\n${options.files.big}`);
  const waiting = await startFlow(FROM_STDIN, { ...options, nodeArgs: ["--import", TELLING_OF_FAILED_OPENS] });
  await eventually(() => expect(waiting.stderr).toContain("ENXIO"));
  expect((await waiting.stop()).code).toBe(0);
});

const hasScript = spawnSync("script", ["--version"]).stdout?.includes("util-linux");

test.runIf(hasScript)("on a terminal the format is a table, and no format can steer it", async () => {
  const cwd = scratch({ "flow.js": (await compile(FROM_STDIN)).javascript, data: "\x1b[2J\u009b\n" });
  const onTerminal = (options) =>
    execute("script", ["-qec", `'${process.execPath}' flow.js --input data ${options}`, "/dev/null"], { cwd });
  expect((await onTerminal("")).stdout).toMatch(/^time \(UTC\) +a\r\n─.*\r\n20\d\d-.* {2}\\u001b\[2J\\u009b\r\n$/);
  expect((await onTerminal("--format csv")).stdout).toBe("a\r\n\\u001b[2J\\u009b\r\n");
  expect((await onTerminal("--format avro")).code).toBe(2);
});
