// Output files: their names, their rotation, and what a restart does to them.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, truncateSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import avsc from "avsc";
import { describe, expect, test } from "vitest";
import { bodies, machine, PORTED } from "../../../support/flumebase.js";
import { linesOf } from "../../../support/folders.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { eventually, execute, launch } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { sendBatch } from "../../../support/senders.js";
import { ALWAYS, RARELY, site } from "../../../support/state.js";

const FILED = "CREATE STREAM s (n INT) FROM FILE 'in'; SELECT n FROM s";
const LIVE = "CREATE STREAM s (n INT NOT NULL) FROM SOURCE 'stdin'; SELECT n FROM s";
const STATELESS = { state: [] };
const bytesOf = (flow, name) => (/\.gz/i.test(name) ? gunzipSync : Buffer.from)(readFileSync(flow.path(name)));

/** The numbers in a file that has one header, at its start. */
async function numbersIn(flow, name) {
  const bytes = bytesOf(flow, name);
  if (name.includes(".avro")) return (await new avsc.streams.BlockDecoder().end(bytes).toArray()).map(({ n }) => n);
  const lines = linesOf(String(bytes));
  if (name.includes(".json")) return lines.map((line) => JSON.parse(line).n);
  expect(lines[0]).toBe(name.includes(".csv") ? "n" : "timestamp\tn");
  return lines.slice(1).map((line) => Number(line.split("\t").at(-1)));
}
const holds = (flow, name, numbers) => eventually(async () => expect(await numbersIn(flow, name)).toEqual(numbers));
const NAMES = ["out.txt", "out.csv", "out.json", "out.avro", "out.json.gz", "out.csv.gz"];

describe("a file's name", () => {
  test.each([...NAMES, "out.jsonl", "out.gz"])("%s gives its format", async (name) => {
    const flow = await site(FILED, { in: "1\n2\n", [name]: "old" });
    await flow.run([`--output=${name}`], STATELESS);
    expect(await numbersIn(flow, name)).toEqual([1, 2]);
  });

  test("counts in a script too, but not against a format that is given", async () => {
    const flow = await site(`${FILED} INTO SINK '[text("A.CSV"), text("b.csv.gz", "json")]'`, { in: "1\n" });
    await flow.run([], STATELESS);
    await flow.run(["--output=c.json", "--format=csv"], STATELESS);
    const texts = ["A.CSV", "b.csv.gz", "c.json"].map((name) => String(bytesOf(flow, name)));
    expect(texts).toEqual(["n\n1\n", '{"n":1}\n', "n\n1\n"]);
  });

  test("does not change the format of a file that state has begun as text", async () => {
    const flow = await site(FILED, { in: "1\n" });
    await flow.run(["--output=out"]);
    renameSync(flow.path("out"), flow.path("out.json.gz"));
    flow.append("in", "2\n");
    expect((await flow.run(["--output=out.json.gz"])).stderr).toContain("was begun as text and goes on so");
    renameSync(flow.path("out.json.gz"), flow.path("out"));
    flow.append("in", "3\n");
    await flow.run(["--output=out.json.gz"]);
    expect([await numbersIn(flow, "out"), await numbersIn(flow, "out.json.gz")]).toEqual([[1, 2], [3]]);
  });

  test("a gzipped file gets each row once through a kill", async () => {
    const all = times(60_000, (n) => n);
    const flow = await site(FILED, { in: `${all.join("\n")}\n` }, ["--output=out.csv.gz", ALWAYS]);
    expect((await flow.run([], { fault: { at: 4, only: "write out" } })).code).toBe("SIGKILL");
    await flow.run();
    expect(String(await numbersIn(flow, "out.csv.gz"))).toBe(String(all));
  });
});

describe.each([
  ["without", STATELESS],
  ["with", {}],
])("%s state", (_, options) => {
  sampled(NAMES, oneIn(2, options === STATELESS ? 0 : 1))(
    "%s begins anew when it is renamed, removed or truncated",
    async (name) => {
      const flow = await site(LIVE, {}, [`--output=${name}`]);
      const run = flow.start([], options);
      const path = flow.path(name);
      const changes = [() => {}, () => renameSync(path, `${path}.1`), () => rmSync(path), () => truncateSync(path)];
      for (const [n, change] of changes.entries()) {
        change();
        run.child.stdin.write(`${n}\n`);
        await holds(flow, name, [n]);
      }
      expect([(await run.stop()).code, await numbersIn(flow, `${name}.1`)]).toEqual([0, [0]]);
      await flow.run([], { ...options, stdin: "4\n" });
      expect(await numbersIn(flow, name)).toEqual([3, 4]);
    },
  );

  test("SIGHUP opens the output and the rejects again, and the flow goes on", async () => {
    const flow = await site(LIVE, {}, ["--output=out.csv", "--rejects=rejects"]);
    const run = flow.start([], options);
    run.child.stdin.write("x\n1\n");
    await holds(flow, "out.csv", [1]);
    for (const name of ["out.csv", "rejects"]) renameSync(flow.path(name), flow.path(`${name}.1`));
    run.child.kill("SIGHUP");
    await eventually(() => expect([flow.read("out.csv"), existsSync(flow.path("rejects"))]).toEqual(["n\n", true]));
    run.child.stdin.end("y\n2\n");
    expect([(await run.ended).code, flow.read("out.csv"), flow.lines("rejects").length]).toEqual([0, "n\n2\n", 1]);
  });
});

test("each query of a shared file gets its header again", async () => {
  const flow = await site(`${LIVE}; SELECT n + 10 AS m FROM s`, {}, ["--output=out.csv"]);
  const run = flow.start([], STATELESS);
  run.child.stdin.write("1\n");
  await eventually(() => expect(flow.lines("out.csv")).toHaveLength(4));
  rmSync(flow.path("out.csv"));
  run.child.stdin.write("2\n");
  await flow.until("out.csv", ["select1,n", "select2,m", "select1,2", "select2,12"]);
});

test("while its path cannot be opened, rows go to the renamed file; with none, the flow fails", async () => {
  const flow = await site(LIVE, {}, ["--output=out.csv"]);
  const run = flow.start([], STATELESS);
  await holds(flow, "out.csv", []);
  renameSync(flow.path("out.csv"), flow.path("old.csv"));
  mkdirSync(flow.path("out.csv"));
  run.child.stdin.write("1\n");
  await holds(flow, "old.csv", [1]);
  rmSync(flow.path("old.csv"));
  run.child.stdin.write("2\n");
  expect((await run.ended).code).toBe(1);
  expect(run.stderr).toMatch(/^warning: cannot open out.csv again: .*\nerror: cannot write out.csv: /);
});

test.each(["rename", "truncate"])("a flow that is killed after a %s and before a save goes on", async (how) => {
  const flow = await site(LIVE, {}, ["--output=out.csv", RARELY]);
  await flow.run([], { stdin: "100\n200\n" });
  const run = flow.start();
  run.child.stdin.write("3\n");
  await holds(flow, "out.csv", [100, 200, 3]);
  if (how === "rename") renameSync(flow.path("out.csv"), flow.path("old.csv"));
  else truncateSync(flow.path("out.csv"));
  run.child.stdin.write("4\n");
  await holds(flow, "out.csv", [4]);
  await run.stop("SIGKILL");
  const again = await flow.run([], { stdin: "5\n" });
  expect([again.code, again.stderr]).toEqual([0, expect.stringContaining("was rotated after the last save")]);
  expect(await numbersIn(flow, "out.csv")).toEqual([4, 3, 4, 5]);
});

describe("a live flow with no state", () => {
  const rerun = (flow, stdin) => flow.run([], { ...STATELESS, stdin });

  test("adds to its rejects, and ends a line that a crash cut short", async () => {
    const flow = await site(LIVE, { "out.csv": "n\n1" }, ["--output=out.csv", "--rejects=rejects"]);
    for (const stdin of ["x\n2\n", "y\n3\n"]) await rerun(flow, stdin);
    expect(flow.read("out.csv")).toBe("n\n1\n2\n3\n");
    expect(flow.lines("rejects").map((line) => JSON.parse(line).event)).toEqual(["x", "y"]);
  });

  sampled(
    [
      ["out.csv", "has other columns", (bytes) => Buffer.concat([Buffer.from("m,"), bytes])],
      ["out.json", "has another format", () => Buffer.from("timestamp\tn\n")],
      ["out.avro", "is cut short", (bytes) => bytes.subarray(0, -3)],
      ["out.csv.gz", "is cut short", (bytes) => bytes.subarray(0, -3)],
      ["out.csv.gz", "ends in the first byte of a write", (bytes) => Buffer.concat([bytes, Buffer.of(0x1f)])],
      ["out.csv.gz", "is not gzipped", gunzipSync],
    ],
    oneIn(2),
  )("moves aside an %s that %s", async (name, _, spoil) => {
    const flow = await site(LIVE, {}, [`--output=${name}`]);
    await rerun(flow, "1\n");
    const spoilt = spoil(readFileSync(flow.path(name)));
    flow.write(name, spoilt);
    expect((await rerun(flow, "2\n")).stderr).toMatch(new RegExp(`so that is now in .*${name}\\.1\n$`));
    expect([await numbersIn(flow, name), readFileSync(flow.path(`${name}.1`))]).toEqual([[2], spoilt]);
  });
});

test("a server's flow follows a rotation too", async () => {
  const place = machine();
  const port = await place.shell().listen(`${PORTED} SELECT n FROM s INTO SINK 'text("out.csv")';`);
  await sendBatch(port, bodies(1));
  await holds(place, "out.csv", [1]);
  renameSync(place.path("out.csv"), place.path("old.csv"));
  await sendBatch(port, bodies(2));
  await holds(place, "out.csv", [2]);
});

const LOGROTATE = "/usr/sbin/logrotate";
test.runIf(existsSync(LOGROTATE)).each(["create", "nocreate", "copytruncate"])(
  "logrotate's %s loses no row",
  async (mode) => {
    const flow = await site(LIVE, {}, ["--output=out.csv"]);
    const run = flow.start([], STATELESS);
    const hangUp = mode === "create" ? `postrotate\nkill -HUP ${run.child.pid}\nendscript\n` : "";
    flow.write("conf", `${flow.path("out.csv")} {\nrotate 5\ncompress\n${mode}\n${hangUp}}\n`);
    for (const n of [1, 2, 3]) {
      run.child.stdin.write(`${n}\n`);
      await holds(flow, "out.csv", [n]);
      expect((await execute(LOGROTATE, ["-f", "-s", "status", "conf"], { cwd: flow.cwd })).stderr).toBe("");
    }
    expect(await Promise.all([3, 2, 1].map((age) => numbersIn(flow, `out.csv.${age}.gz`)))).toEqual([[1], [2], [3]]);
  },
);

test.runIf(process.platform === "linux" && existsSync("/usr/bin/script"))(
  "a flow ends when its terminal is closed",
  async () => {
    const flow = await site("CREATE STREAM s (n INT) FROM SOURCE 'collectorSource(0)'; SELECT n FROM s");
    const command = `echo pid $$; exec '${process.execPath}' flow.js --output=out.csv`;
    const terminal = launch("script", ["-qec", command, "/dev/null"], { cwd: flow.cwd });
    await eventually(() => expect(terminal.stdout).toContain("listening on"));
    const status = `/proc/${/pid (\d+)/.exec(terminal.stdout)[1]}/cwd`;
    expect(existsSync(status)).toBe(true);
    await terminal.stop("SIGKILL");
    await eventually(() => expect(existsSync(status)).toBe(false));
  },
);
