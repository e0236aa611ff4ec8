import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { linesOf, read, scratch } from "./support/folders.js";
import { oneIn, sampled } from "./support/long-run.js";
import { CLI, eventually, execute, launch, rtsqlc } from "./support/programs.js";

const SCRIPT = "-- doubles\nCREATE STREAM s (a INT) FROM FILE 'in.txt'; SELECT a * 2 AS b FROM s";
const inFolder = (args, { files, stdin } = {}) =>
  rtsqlc(args, { stdin, cwd: scratch({ "q.sql": SCRIPT, "in.txt": "21\n", ...files }) });

sampled(
  [
    ["a file", ["q.sql"], {}],
    ["-e", ["-e", SCRIPT], {}],
    ["standard input", ["-"], { stdin: SCRIPT }],
    ["UTF-16", ["q.sql"], { files: { "q.sql": Buffer.from(`\ufeff${SCRIPT}`, "utf16le") } }],
  ],
  oneIn(2),
)("compiles from %s", async (_, args, options) => {
  const { code, stdout, stderr, cwd } = await inFolder([...args, "-o", "flow.js"], options);
  expect([code, stdout, stderr]).toEqual([0, "", ""]);
  expect((await execute(process.execPath, ["flow.js"], { cwd })).rows).toEqual(["42"]);
  expect(read(cwd, "flow.js")).not.toContain(join(CLI, "../../.."));
});

test("run takes the flow's options, and gives its exit code", async () => {
  const piped = await inFolder(["run", "--format", "csv", "--input", "-", "q.sql", "--strict"], { stdin: "4\nx\n" });
  expect([piped.code, piped.stdout]).toEqual([1, "b\n8\n"]);
  expect((await inFolder(["run", "-", "--output", "-"], { stdin: `SHOW FUNCTIONS; ${SCRIPT}` })).rows).toEqual(["42"]);
  expect((await inFolder(["run", "q.sql", "--format", "xml"])).code).toBe(2);
});

test("scripts are read as one, and each message names its own", async () => {
  const files = { "a.sql": "CREATE STREAM s (a INT) FROM FILE 'in.txt' -- open", "b.sql": "\nSELECT c FROM s" };
  expect((await inFolder(["run", "-e", "SELECT a FROM s", "a.sql"], { files })).rows).toEqual(["21"]);
  const { stderr } = await inFolder(["a.sql", "b.sql", "-e", "SELECT d FROM s", "--check"], { files });
  expect(stderr).toMatch(/^b.sql:2:8: error.*\n {2}2 \| SELECT c FROM s\n.*^<command line>:1:8: error/ms);
});

test("infer's hint is a command that gives the file's rows", async () => {
  const files = { "My [1].csv": "a,b\n1,x\n" };
  const { stdout } = await inFolder(["infer", "My [1].csv"], { files });
  const [, script, select] = /rtsqlc run (\S+) -e '(.*)'\n$/.exec(stdout);
  const flow = await inFolder(["run", script, "-e", select], { files: { ...files, [script]: stdout } });
  expect([flow.rows, flow.stderr]).toEqual([["1\tx"], ""]);
});

test("infer does not wait for the end of a pipe", async () => {
  const program = launch(process.execPath, [CLI, "infer", "-"]);
  program.child.stdin.write('{"a": 1}\n');
  expect(await program.ended).toMatchObject({ code: 0, stdout: expect.stringContaining("a BIGINT") });
});

test("run stops cleanly on a signal", async () => {
  const flow = launch(process.execPath, [CLI, "run", "-e", SCRIPT, "--input", "s=-"]);
  flow.child.stdin.write("1\n");
  await eventually(() => expect(flow.rows).toEqual(["2"]));
  expect((await flow.stop()).code).toBe(0);
});

test.each([
  [["q.sql", "--check"], /^$/],
  [["--emit-plan", "q.sql"], /^1\. scan s/],
  [["q.sql", "--emit-plan=mermaid"], /^flowchart/],
  [["q.sql", "--emit-plan", "json", "--set", "flumebase.flume.collector.port.min=9"], /^\{.*port.min": "9"/s],
  [["q.sql", "--emit-ts"], /^import \{.*multiplyInt\(a, 2/s],
  [["q.sql", "-o", "-"], /^#!/],
  [["-e", "DESCRIBE length"], /^length \(\(STRING\) -> INT\)\n$/],
  [["--version"], /^\d+\.\d+\.\d+\n$/],
  [["--help"], /--emit-plan/],
  [["run", "--help"], /--rejects/],
])("%j", async (args, output) => {
  const { code, stdout, stderr } = await inFolder(args);
  expect([code, stdout, stderr]).toEqual([0, expect.stringMatching(output), ""]);
});

sampled(
  [
    [[], 2, "give a script"],
    [["infer"], 2, "takes one file"],
    [["infer", "missing.csv"], 1, "cannot read missing.csv: no such file or directory"],
    [["run", "q.sql", "in.sql", "--rejects", "q.sql"], 2, "would be overwritten"],
    [["q.sql"], 2, "-o flow.js"],
    [["q.sql", "--nope"], 2, "nope"],
    [["q.sql", "-o"], 2, "following: o"],
    [["q.sql", "-o", "a", "-o", "b"], 2, "given twice"],
    [["q.sql", "--emit-plan=xml"], 2, "mermaid"],
    [["q.sql", "--emit-plan", "--emit-ts"], 2, "only one"],
    [["q.sql", "--check", "--set", "x"], 2, "KEY=VALUE"],
    [["q.sql", "-o", "./q.sql"], 2, "would be overwritten"],
    [["q.sql", "-o", "in.txt"], 2, "would be overwritten"],
    [["run", "q.sql", "--output", "q.sql"], 2, "would be overwritten"],
    [["run", "q.sql", "in.sql", "--output", '[null, text("q.sql")]'], 2, "would be overwritten"],
    [["run", "q.sql", "in.sql", "-e", `SELECT a FROM s INTO SINK 'text("q.sql")'`], 2, "would be overwritten"],
    [["missing.sql", "--check"], 1, "cannot read missing.sql: no such file or directory"],
    [["latin.sql", "--check"], 1, "line 2 is not UTF-8"],
    [["q.sql", "-o", "no/flow.js"], 1, "cannot write no/flow.js"],
  ],
  oneIn(3),
)("%j exits %i with one line", async (args, exit, message) => {
  const { code, stdout, stderr } = await inFolder(args, {
    files: { "in.sql": "", "latin.sql": Buffer.from("\n-- caf\xe9", "latin1") },
  });
  expect([code, stdout, linesOf(stderr)]).toEqual([exit, "", [expect.stringContaining(message)]]);
});

const reading = (from) => ["-e", `CREATE STREAM s (a INT) FROM ${from}; SELECT a FROM s`];
const JOB = ["q.sql", "--target", "flink"];
const CALLING = ["q.sql", "-e", "CREATE FUNCTION same(INT) RETURNS INT FROM './same.js'; SELECT same(a) FROM s"];
const KEPT = {
  "hits.log": "1\n",
  "same.js": 'export { same } from "./inner.js";',
  "inner.js": "export const same = (a) => a;",
  "agent.conf": "a.sources = r\na.channels = c\na.sources.r.channels = c\n",
};

sampled(
  [
    ["a glob", [...reading("FILE '*.log'"), "-o"], "hits.log"],
    ["tailDir", [...reading(`SOURCE 'tailDir(".")'`), "-o"], "hits.log"],
    ["a job's glob", [...JOB, "--input", "s=h*.log", "-o"], "hits.log"],
    ["a job's spec", [...JOB, "--input", 'text("hits.log")', "-o"], "hits.log"],
    ["CREATE FUNCTION", [...CALLING, "-o"], "same.js"],
    ["a function's module", [...CALLING, "-o"], "inner.js"],
    ["a function of a running flow", ["run", ...CALLING, "--output"], "same.js"],
    ["--agent-conf", [...reading("NODE 'n'"), "--emit-flume-conf", "--agent-conf", "agent.conf", "-o"], "agent.conf"],
  ],
  oneIn(3),
)("what %s reads is not overwritten", async (_, args, name) => {
  const { code, stderr, cwd } = await inFolder([...args, name], { files: KEPT });
  expect([code, stderr, read(cwd, name)]).toEqual([2, expect.stringContaining("would be overwritten"), KEPT[name]]);
});

sampled(
  [
    ["flow.js", reading(`SOURCE 'tailDir(".")'`)],
    ["job.sql", [...reading("FILE '*'"), "--target", "flink"]],
  ],
  oneIn(2),
)("%s is written again where its own source takes it in", async (out, args) => {
  const cwd = scratch({});
  const compiled = async () => (await rtsqlc([...args, "-o", out], { cwd })).code;
  expect([await compiled(), await compiled()]).toEqual([0, 0]);
});

test("an error writes no flow, and a warning does", async () => {
  const bad = await inFolder(["-e", `${SCRIPT} WHERE a`, "-o", "flow.js"]);
  expect([bad.code, existsSync(join(bad.cwd, "flow.js"))]).toEqual([1, false]);
  const warned = await inFolder(["-e", `${SCRIPT} WHERE a = true`, "-o", "flow.js"]);
  expect([warned.code, existsSync(join(warned.cwd, "flow.js"))]).toEqual([0, true]);
  expect(warned.stderr).toContain("warning: this compares text");
});

sampled([undefined, "{}", '{"type":"module"}', '{"type":"commonjs"}'], oneIn(4, 2))(
  "flow.js runs beside the package.json %s",
  async (manifest) => {
    const { cwd } = await inFolder(["q.sql", "-o", "flow.js"], { files: manifest && { "package.json": manifest } });
    const flow = await execute(process.execPath, ["flow.js", "--format=avro"], { cwd });
    expect([flow.code, flow.stdout.slice(0, 3), flow.stderr]).toEqual([0, "Obj", ""]);
  },
);
