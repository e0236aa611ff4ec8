// s3:// against MinIO, with its own client mc to put and get the objects.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { awsEnv } from "../support/aws.js";
import { asText, checkSource } from "../support/compliance.js";
import { duckdb } from "../support/duckdb.js";
import { machine } from "../support/flumebase.js";
import { scratch } from "../support/folders.js";
import { eventually, rtsqlc, runFlow, sqlString } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { events, everything, HOUR, numbersIn, published, streamFrom } from "../support/rolled-files.js";
import { freePort, serve } from "../support/servers.js";
import { ALWAYS, site } from "../support/state.js";

const [USER, SECRET] = ["admin", "admin-secret"];
const home = mkdtempSync(join(tmpdir(), "minio-"));
let [minio, port] = [];

const mc = (args, input) =>
  execFileSync("mc", ["--config-dir", join(home, "mc"), "--quiet", ...args], {
    input,
    encoding: "utf8",
    env: { ...process.env, MC_UPDATE: "off", MC_HOST_s3: `http://${USER}:${SECRET}@127.0.0.1:${port}` },
  });
const put = (files, prefix) => mc(["mirror", "--overwrite", scratch(files), `s3/logs/${prefix}`]);

function fetched(prefix) {
  const folder = scratch();
  mc(["mirror", `s3/logs/${prefix}`, folder]);
  return folder;
}

beforeAll(async () => {
  port = await freePort();
  const settings = {
    MINIO_ROOT_USER: USER,
    MINIO_ROOT_PASSWORD: SECRET,
    MINIO_BROWSER: "off",
    MINIO_UPDATE: "off",
    MINIO_CALLHOME_ENABLE: "off",
  };
  const args = ["server", "--address", `127.0.0.1:${port}`, "--certs-dir", join(home, "certs"), join(home, "data")];
  minio = spawn("minio", args, { env: { ...process.env, ...settings }, stdio: "ignore" });
  await eventually(async () => expect((await fetch(`http://127.0.0.1:${port}/minio/health/cluster`)).status).toBe(200));
  await eventually(() => mc(["mb", "s3/logs"]));
  const own = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
    AWS_ACCESS_KEY_ID: USER,
    AWS_SECRET_ACCESS_KEY: SECRET,
    XDG_STATE_HOME: join(home, "state"),
  };
  process.env = awsEnv(own);
});

afterAll(() => {
  minio.kill("SIGKILL");
  rmSync(home, { recursive: true, maxRetries: 5 });
});

const lines = (address, options) =>
  runFlow(`CREATE STREAM s (line STRING) FROM FILE ${sqlString(address)}; SELECT line FROM s`, options);
const writing = (spec, from = "FILE 'in.txt'") =>
  `${streamFrom(from)} SELECT n, word FROM s INTO SINK ${sqlString(spec)}`;
const upTo = (count) => times(count, (n) => n);

test("the source does what it declares", async () => {
  let text = "";
  function store(more) {
    text += asText(more);
    put({ "lines.txt": text }, "declared");
  }
  await checkSource("s3", { from: "FROM FILE 's3://logs/declared/lines.txt'", store });
});

test("globs find objects on many pages, below folders, and with any marks in their names", async () => {
  const odd = ["a b+c", "zoë=100%", "q?&#'(x)!", "[1]"];
  put(
    Object.fromEntries([
      ...times(1100, (n) => [`many/${n}.log`, `${n}\n`]),
      ...odd.map((name) => [`odd/${name}/x.gz`, gzipSync(`${name}\n`)]),
      ["odd/empty.gz", ""],
    ]),
    "g",
  );
  expect((await lines("s3://logs/g/many/*.log")).rows).toEqual(times(1100, String));
  expect((await lines("s3://logs/g/many/10{1,2}?.log")).rows).toEqual(times(20, (n) => `${1010 + n}`));
  expect((await lines("s3://logs/g/**/*.gz")).rows.sort()).toEqual([...odd].sort());
  for (const name of odd)
    expect(await lines(`s3://logs/g/odd/${name}/x.gz`)).toMatchObject({ rows: [name], stderr: "" });
  expect(await lines("s3://logs/g/odd/empty.gz")).toMatchObject({ code: 0, rows: [] });
});

test.each([
  ["s3://logs/none.txt", {}, "no such file"],
  ["s3://logs/*.none", {}, "no file matches"],
  ["s3://other/x", {}, "NoSuchBucket"],
  ["s3://logs/x", { AWS_SECRET_ACCESS_KEY: "guess" }, "SignatureDoesNotMatch"],
  ["s3://logs/x", { AWS_ACCESS_KEY_ID: "" }, "no keys were found, so set AWS_ACCESS_KEY_ID"],
])("%s with %j says what is wrong", async (address, env, message) => {
  const flow = await lines(address, { env: { ...process.env, ...env } });
  expect(flow).toMatchObject({ code: 1, stderr: expect.stringContaining(`error: cannot read ${address}: `) });
  expect(flow.stderr).toContain(message);
});

test("a query names objects with no declaration, and Parquet is read by ranges", async () => {
  const folder = scratch();
  const select = "SELECT range::INT AS n, md5(range::VARCHAR) AS filler FROM range(400000)";
  await duckdb([`COPY (${select}) TO '${folder}/rows.parquet'`, `COPY (${select}) TO '${folder}/rows.csv.gz'`]);
  mc(["mirror", folder, "s3/logs/typed"]);
  for (const name of ["rows.parquet", "*.csv.gz"]) {
    const flow = await rtsqlc(["run", "-e", `SELECT count(*), sum(n) FROM 's3://logs/typed/${name}'`]);
    expect(flow).toMatchObject({ stderr: "", rows: [`400000\t${200_000 * 399_999}`] });
  }
});

test("with --state, a later run reads only the new objects", async () => {
  const place = await site("CREATE STREAM s (line STRING) FROM FILE 's3://logs/more/*'; SELECT line FROM s");
  put({ "b.gz": gzipSync("old\n") }, "more");
  expect((await place.run()).rows).toEqual(["old"]);
  put({ "a.gz": gzipSync("new\n") }, "more");
  expect((await place.run()).rows).toEqual(["new"]);
  put({ c: "same\n" }, "more");
  expect((await place.run()).rows).toEqual(["same"]);
  mc(["rm", "s3/logs/more/c"]);
  put({ d: "same\nother\n" }, "more");
  expect((await place.run()).rows).toEqual(["same", "other"]);
});

test("files writes what it does on a disk, in parts if they are large, and replaces no object", async () => {
  const filler = times(12_000, (n) => `${Date.UTC(2024, 2, 2)},${n},${randomBytes(750).toString("hex")}\n`).join("");
  const files = { "in.txt": events(100, HOUR / 10) + filler };
  const sinks = ["s3://logs/out", "out"].map((root) => `files("${root}/%F/a b+%H.jsonl.gz")`);
  const flow = await runFlow(writing(`[${sinks}]`), { files });
  expect(flow).toMatchObject({ code: 0, stderr: "" });
  const expected = published(join(flow.cwd, "out"));
  expect(published(fetched("out"))).toEqual(expected);
  expect(JSON.parse(mc(["stat", "--json", "s3/logs/out/2024-03-02/a b+00.jsonl.gz"])).etag).toMatch(/-2$/);

  expect((await runFlow(writing(sinks[0]), { files: { "in.txt": events(1, 1) } })).stderr).toContain(
    "exists and is kept",
  );
  expect(published(fetched("out"))).toEqual({ ...expected, "2024-03-01/a b+12_1.jsonl.gz": '{"n":0,"word":"w0"}\n' });
  expect(everything(join(home, "state", "rtsqlc"))).toEqual([]);
});

/** Passes requests on, but loses the answer to each second upload. It is down until `isUp` is set. */
async function unreliable() {
  const link = { isUp: true, uploads: 0 };
  const { port: own } = await serve(
    createServer((client) => {
      if (!link.isUp) return client.destroy();
      const server = connect(port, "127.0.0.1").on("error", () => {});
      let isCut = false;
      client.on("close", () => server.destroy());
      client.on("data", (bytes) => {
        isCut ||= bytes.subarray(0, 4).toString() === "PUT " && ++link.uploads % 2 === 1;
        server.write(bytes);
      });
      server.on("data", (bytes) => (isCut ? client.destroy() : client.write(bytes)));
    }),
  );
  return Object.assign(link, { env: { AWS_ENDPOINT_URL: `http://127.0.0.1:${own}` } });
}

test("each row is in one object, though answers are lost and the flow is killed", async () => {
  const [count, random, { env }] = [30_000, randomSource(1), await unreliable()];
  const place = await site(writing('files("s3://logs/once/%H.jsonl", maxSize="40kB")'), {
    "in.txt": events(count, 500),
  });
  for (let kills = 0; kills < 12; kills++) {
    const fault = { at: 1 + random.below(8), only: String.raw`(?:rename|rm) \.` };
    expect(await place.run([ALWAYS], { fault, env })).toMatchObject({ code: "SIGKILL" });
  }
  expect(await place.run([], { env })).toMatchObject({ code: 0 });
  expect(numbersIn(published(fetched("once")))).toEqual(upTo(count));
});

test.each([
  ["stateful", ["--state", "state"], 0],
  ["stateless", [], 1],
])("a %s flow that is stopped during an outage leaves its files to the next run", async (name, state, code) => {
  const link = Object.assign(await unreliable(), { isUp: false });
  const place = await site(writing(`files("s3://logs/${name}/%H.jsonl", maxAge=1)`, "SOURCE 'stdin'"));
  const flow = place.start([], { state, env: link.env });
  flow.child.stdin.write(events(3, 1));
  await eventually(() => expect(flow.stderr).toContain("is down"));
  expect(await flow.stop()).toMatchObject({ code, stderr: expect.stringContaining("has not taken 1 file") });
  link.isUp = true;
  expect(await place.run([], { state, env: link.env })).toMatchObject({ code: 0 });
  expect(numbersIn(published(fetched(name)))).toEqual(upTo(3));
});

test("keys that may only write give each object a name of its own", async () => {
  const policy = {
    Version: "2012-10-17",
    Statement: [{ Effect: "Allow", Action: ["s3:PutObject"], Resource: ["arn:aws:s3:::logs/*"] }],
  };
  writeFileSync(join(home, "policy.json"), JSON.stringify(policy));
  mc(["admin", "policy", "create", "s3", "put", join(home, "policy.json")]);
  mc(["admin", "user", "add", "s3", "writer", "writer-secret"]);
  mc(["admin", "policy", "attach", "s3", "put", "--user", "writer"]);
  const env = { ...(await unreliable()).env, AWS_ACCESS_KEY_ID: "writer", AWS_SECRET_ACCESS_KEY: "writer-secret" };
  const place = await site(writing('files("s3://logs/blind/%H.jsonl")'), { "in.txt": events(3, HOUR) });
  expect(await place.run([], { env })).toMatchObject({ code: 0 });
  const files = published(fetched("blind"));
  expect([Object.keys(files)[0], numbersIn(files)]).toEqual([expect.stringMatching(/^12_[\da-f]{24}.jsonl$/), upTo(3)]);
});

test("a bucket that does not exist ends the flow at its start", async () => {
  const flow = await runFlow(writing('files("s3://typo/%H.jsonl")'), { files: { "in.txt": "" } });
  expect(flow).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: cannot write s3:..typo\/: .*NoSuchBucket/),
  });
});

test("a server's flows read and write the folders of a bucket that its owner allows", async () => {
  put({ "in.txt": events(2, 1) }, "open");
  const server = await machine().server(["--allow-read=s3://logs/open", "--allow-write=s3://logs/results/"]);
  const run = async (from, to) =>
    (await server.script(`${writing(`files("s3://logs/${to}/%H.jsonl")`, `FILE 's3://logs/${from}/*'`)};\n`)).stderr;
  expect(await run("g", "results")).toContain("may not read s3://logs/g/*");
  expect(await run("open", "results/../x")).toContain("may not write");
  await run("open", "results");
  await eventually(() => expect(numbersIn(published(fetched("results")))).toEqual([0, 1]));
});
