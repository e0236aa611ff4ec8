// Input files and output files that change between runs.
import { openSync, readSync, renameSync, rmSync } from "node:fs";
import { gzipSync } from "node:zlib";
import avsc from "avsc";
import { expect, test } from "vitest";
import { LONG, oneIn, sampled } from "../../support/long-run.js";
import { times } from "../../support/random.js";
import { ALWAYS, site, withoutResuming } from "../../support/state.js";

const ECHO = "CREATE STREAM s (id INT) FROM LOCAL FILE 'in'; SELECT * FROM s";
const TO_FILE = ["--output=out", "--format=csv"];
const MANY = times(60_000, (id) => `${id}\n`).join("");
const MIDWAY = { fault: { at: 4, only: "write out" } };

test("the first run replaces its output, a second has nothing to do, and a third reads what was added", async () => {
  const flow = await site(ECHO, { in: "id\n1\n", out: "old\n" }, TO_FILE);
  expect((await flow.run()).stderr).toBe("");
  expect((await flow.run()).stderr).toMatch(/^resuming from state, saved at \S+Z; there is nothing more to read\n$/);
  flow.append("in", "2\nx\n");
  expect((await flow.run()).stderr).toContain("warning: in:4: column s.id");
  expect(flow.lines("out")).toEqual(["id", "1", "2", ""]);
});

test("a glob's files are known by their content when rotation has renamed them", async () => {
  const flow = await site(ECHO, { "in.log": "1\n", "in.log.1": "2\n" }, [...TO_FILE, "--input=in.log*"]);
  await flow.run();
  renameSync(flow.path("in.log.1"), flow.path("in.log.2"));
  renameSync(flow.path("in.log"), flow.path("in.log.1"));
  flow.append("in.log.1", "3\n");
  flow.write("in.log", "4\n");
  expect(withoutResuming((await flow.run()).stderr)).toBe("");
  expect(flow.lines("out")).toEqual(["id", "2", "1", "3", "4"]);
});

test("another file is taken once the last was finished, and refused before", async () => {
  const flow = await site(ECHO, { in: MANY, other: "-1\n" }, TO_FILE);
  await flow.run([ALWAYS], MIDWAY);
  const before = flow.contents("out");
  expect((await flow.run(["--input=other"])).stderr).toMatch(
    /^error: the state in state does not fit: it has read the first \d+ bytes of in, and no input begins with them now\n/,
  );
  expect((await flow.run(['--input=tail("in")'])).stderr).toContain(
    's was being read from a file, and not from tail("in")',
  );
  expect(flow.contents("out")).toEqual(before);
  await flow.run();
  expect((await flow.run(["--input=other"])).stderr).toContain("other is not among the files read before");
  expect(flow.read("out")).toBe(`id\n${MANY}-1\n`);
});

test("a file on standard input resumes, from wherever it was handed over", async () => {
  const flow = await site(ECHO, { in: `skip\n${MANY}` }, [...TO_FILE, "--input=-", ALWAYS]);
  for (const [options, code] of [
    [MIDWAY, "SIGKILL"],
    [{}, 0],
  ]) {
    const fd = openSync(flow.path("in"));
    readSync(fd, Buffer.alloc(5));
    expect((await flow.run([], { ...options, stdio: [fd, "pipe", "pipe"] })).code).toBe(code);
  }
  expect(flow.read("out")).toBe(`id\n${MANY}`);
});

test("asciisynth goes on with its next event", LONG, async () => {
  const sql = `CREATE STREAM s (line STRING) FROM SOURCE 'asciisynth(30000, 9)'; SELECT * FROM s`;
  const flow = await site(sql, {}, ["--format=csv"]);
  expect((await flow.run(["--output=out", ALWAYS], MIDWAY)).code).toBe("SIGKILL");
  await flow.run(["--output=out"]);
  expect(flow.read("out")).toBe((await flow.run([], { state: [] })).stdout);
});

test("an Avro file goes on as one container", async () => {
  const flow = await site(ECHO, { in: MANY }, ["--output=out", "--format=avro", ALWAYS]);
  expect((await flow.run([], MIDWAY)).code).toBe("SIGKILL");
  await flow.run();
  const ids = [];
  for await (const { id } of avsc.createFileDecoder(flow.path("out"))) ids.push(id);
  expect(`${ids.join("\n")}\n`).toBe(MANY);
});

test("an output that was moved away begins anew, and what someone added after a clean stop is kept", async () => {
  const flow = await site(ECHO, { in: "1\n" }, TO_FILE);
  await flow.run();
  rmSync(flow.path("out"));
  flow.append("in", "2\n");
  expect((await flow.run()).stderr).toContain("warning: out was missing or empty");
  flow.append("out", "note\n");
  flow.append("in", "3\n");
  await flow.run();
  expect(flow.lines("out")).toEqual(["id", "2", "note", "3"]);
});

sampled(
  [
    ["other text", [], "id\n7\n8\n", "out does not begin with the 5 bytes that it has written"],
    ["less", [], "id\n", "out does not begin with the 5 bytes that it has written"],
    ["another format", ["--format=json"], "id\n1\n", "out is in the format csv, and not json"],
    [
      "no rows of the flow's",
      ["--rejects=notes"],
      "id\n1\n",
      "notes is not empty, and is not a file that it has written",
    ],
  ],
  oneIn(2),
)("an output that holds %s is refused, and left alone", async (_, args, text, problem) => {
  const flow = await site(ECHO, { in: "1\n", notes: "mine" }, TO_FILE);
  await flow.run();
  flow.write("out", text);
  const before = flow.contents("out", "notes");
  const { code, stderr } = await flow.run(args);
  expect([code, stderr.split("\n")[0]]).toEqual([1, `error: the state in state does not fit: ${problem}`]);
  expect(flow.contents("out", "notes")).toEqual(before);
});

test("lines that are added after the end get a new time", async () => {
  const flow = await site(ECHO, { in: "1\n2" }, ["--output=out"]);
  await flow.run();
  flow.append("in", "\n3\n");
  expect(withoutResuming((await flow.run()).stderr)).toBe("");
  const [first, second, third] = flow.lines("out").slice(1).map(Number.parseFloat);
  expect([second === first, third > second]).toEqual([true, true]);
});

test("--rejects can be left out for a run, and never takes over another file", LONG, async () => {
  const flow = await site(ECHO.replace("INT", "INT NOT NULL"), { in: MANY, notes: "mine" }, TO_FILE);
  await flow.run([ALWAYS, "--rejects=rejects"], MIDWAY);
  expect([(await flow.run(["--rejects=notes"])).code, flow.read("notes")]).toEqual([1, "mine"]);
  for (const args of [["--rejects=rejects"], [], ["--rejects=rejects"]]) {
    flow.append("in", "x\n");
    expect((await flow.run(args)).code).toBe(0);
  }
  expect(flow.lines("rejects").map((line) => JSON.parse(line).position)).toEqual([60_001, 60_003]);
});

test("a glob gives each line once though rotation gzips what has been read, or some of it, and leaves both for a while", async () => {
  const rows = (from, to) => times(to - from, (index) => `${from + index}`);
  const text = (from, to) => `id\n${rows(from, to).join("\n")}\n`;
  const sql = "CREATE STREAM s (id INT) FROM FILE 'app.log*'; SELECT id FROM s";
  const flow = await site(sql, { "app.log.1": text(0, 500), "app.log": text(500, 503) }, [
    "--output=out",
    "--format=delimited",
  ]);
  async function gives(count) {
    const { code, stderr } = await flow.run();
    expect([code, flow.lines("out").sort((a, b) => a - b)], stderr).toEqual([0, rows(0, count)]);
  }
  await gives(503);
  flow.write("app.log.1.gz", gzipSync(text(0, 500)));
  await gives(503);
  rmSync(flow.path("app.log.1"));
  renameSync(flow.path("app.log.1.gz"), flow.path("app.log.2.gz"));
  flow.write("app.log.1.gz", gzipSync(text(500, 510)));
  flow.write("app.log", text(510, 512));
  await gives(512);
  renameSync(flow.path("app.log.2.gz"), flow.path("app.log.3.gz"));
  flow.write("app.log.0.gz", gzipSync(text(512, 900)));
  await gives(900);
  await gives(900);
});
