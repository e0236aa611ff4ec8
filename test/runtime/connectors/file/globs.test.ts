import { symlinkSync } from "node:fs";
import { join } from "node:path";
import picomatch from "picomatch";
import { expect, test } from "vitest";
import { expandGlob } from "../../../../runtime/connectors/common/files/glob.js";
import { LARGE_CHUNK_BYTES } from "../../../../runtime/core/limits.js";
import { linesOf, read, scratch } from "../../../support/folders.js";
import { LONG, oneIn, sampled } from "../../../support/long-run.js";
import { formatClause, runFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";
import { webServer } from "../../../support/servers.js";

const TREE = ["a.log", "a10.log", "a9.log", "b.txt", ".hidden.log", "d/a.log", "d/e/f.log", "x(1)+.log", "/top/😀.log"];
const list = async (folder) =>
  TREE.filter((path) => path.startsWith(folder) && path[folder.length] !== "/").map((path) => {
    const [name, ...rest] = path.slice(folder.length).split("/");
    return { name, kind: rest.length > 0 ? "folder" : "file" };
  });

test.each([
  ["*.log", "a.log a9.log a10.log x(1)+.log"],
  ["a?.log", "a9.log"],
  ["[!a-w]*", "x(1)+.log"],
  ["{b,a}.{log,t*}", "a.log b.txt"],
  [".*", ".hidden.log"],
  ["*/a.log", "d/a.log"],
  ["**/[af].log", "a.log d/a.log d/e/f.log"],
  ["d/**", "d/a.log d/e/f.log"],
  ["x(*)+.*g", "x(1)+.log"],
  ["/*/?.log", "/top/😀.log"],
  ["*1*0*g", "a10.log"],
])("%s matches %s", async (glob, paths) => {
  expect((await expandGlob(glob, { list })).map(([path]) => path).join(" ")).toBe(paths);
});

const matching = async (glob, names) =>
  (await expandGlob(glob, { list: async () => names.map((name) => ({ name, kind: "file" })) })).map(([name]) => name);

test("a glob matches the names that picomatch matches", async () => {
  const random = randomSource(1);
  const word = (marks) => times(1 + random.below(5), () => random.pick(marks)).join("");
  const names = [...new Set(times(300, () => word([..."aab1é.-"])))].filter((name) => !/^\.\.?$/.test(name));
  const marks = [..."ab1é.-**?", "[ab]", "[!a]", "[^b1]", "[0-9]", "[a-]", "{a,b1}", "{-,*b}"];
  let matches = 0;
  for (let round = 0; round < 1000; round++) {
    const glob = word(marks);
    // Unlike a shell, picomatch lets a bracket, or a star in braces, match the dot that begins a name.
    const visible = /^[[{]/.test(glob) ? names.filter((name) => !name.startsWith(".")) : names;
    const isMatch = picomatch(glob, { posix: true, fastpaths: false });
    const expected = visible.filter((name) => isMatch(name));
    expect([glob, (await matching(glob, names)).sort()]).toEqual([glob, expected.sort()]);
    matches += expected.length;
  }
  expect(matches).toBeGreaterThan(5000);
});

test("a glob of many stars is matched against a long name without backtracking", async () => {
  const name = "a".repeat(254);
  expect(await matching(`${"*a".repeat(30)}*b`, [name, `${name}b`])).toEqual([`${name}b`]);
});

const reading = (path) => `CREATE STREAM s (n INT) FROM LOCAL FILE '${path}'; SELECT n FROM s`;

test("each file is read by itself, once, and named in messages", async () => {
  const cwd = scratch({ "a.log": "1\n2", "b.log": "\ufeff3\nx\n", "c.log": "", "[d].log": "4\n" });
  symlinkSync("a.log", join(cwd, "current.log"));
  const flow = await runFlow(reading("*.log"), { cwd });
  expect([flow.rows, flow.stderr]).toEqual([["4", "1", "2", "3", "null"], expect.stringContaining("b.log")]);
  expect((await runFlow(reading("[d].log"), { cwd })).rows).toEqual(["4"]);
  expect((await runFlow(reading("*.csv"), { cwd })).stderr).toBe("error: cannot read *.csv: no file matches\n");
  expect([(await runFlow(reading("*.log"), { cwd, args: ["--output=b.log"] })).code, read(cwd, "b.log")]).toEqual([
    2,
    "\ufeff3\nx\n",
  ]);
});

const windowed = (path, select) =>
  `CREATE STREAM s (t TIMESTAMP, k INT, pad STRING) FROM FILE '${path}' ${formatClause("delimited", { "timestamp.col": "t" })}; ${select}`;

sampled([[[]], [["--set=flumebase.slack.time=0"]]], oneIn(2))(
  "files that overlap in time give the answer of one sorted file (%j)",
  async (args) => {
    const random = randomSource(1);
    const events = times(30_000, (index) => `${index * 7},${random.below(3)},${"x".repeat(random.below(30))}\n`);
    const files = { "all.txt": events.join("") };
    for (const [index, event] of events.entries()) {
      const name = `${9 - Math.floor(index / 10_000)}-${random.below(3)}.log`;
      files[name] = (files[name] ?? "") + event;
    }
    const select = "SELECT k, count(*) FROM s GROUP BY k OVER RANGE INTERVAL 20 SECONDS PRECEDING";
    const [merged, sorted] = await Promise.all(
      ["*.log", "all.txt"].map((path) => runFlow(windowed(path, select), { files, args })),
    );
    expect(sorted.rows.length).toBeGreaterThan(3000);
    expect([linesOf(merged.stdout).sort(), merged.stderr]).toEqual([linesOf(sorted.stdout).sort(), ""]);
  },
);

test("a join over such files holds only its window", LONG, async () => {
  const file = (first) =>
    times(250_000, (index) => `${2 * index + first},${2 * index + first},${"x".repeat(60)}\n`).join("");
  const select =
    "SELECT a.pad, b.pad FROM s a JOIN s b ON a.k = b.k OVER RANGE INTERVAL 5 MILLISECONDS PRECEDING WHERE a.k + b.k = 14";
  const flow = await runFlow(windowed("*.log", select), {
    files: { "a.log": file(0), "b.log": file(1) },
    nodeArgs: ["--max-old-space-size=32"],
  });
  expect([flow.code, flow.rows.length, flow.stderr]).toEqual([0, 1, ""]);
});

test("a WebHDFS read that is cut short is tried again, and is never taken for the end", LONG, async () => {
  const content = Buffer.from(times(30_000, (n) => `${n}\n`).join(""));
  let failures = 1;
  const web = await webServer(({ request }) => {
    const query = new URL(request.url, web.url).searchParams;
    if (query.get("op") !== "OPEN")
      return [200, JSON.stringify({ FileStatus: { type: "FILE", length: content.length } })];
    const piece = content.subarray(Number(query.get("offset"))).subarray(0, Number(query.get("length")));
    return [200, failures-- > 0 ? piece.subarray(1) : piece];
  });
  const sql = reading(`webhdfs://127.0.0.1:${web.port}/a b#?.txt`);
  expect((await runFlow(sql)).rows).toEqual(times(30_000, String));
  expect(failures).toBeLessThan(0);
  expect(web.taken.at(-1).url).toContain("/webhdfs/v1/a%20b%23%3F.txt?");
  failures = 9;
  const flow = await runFlow(sql);
  expect([flow.code, flow.stderr]).toEqual([1, expect.stringMatching(/cannot read webhdfs:.*asked for \d+ bytes/)]);
});

test("a large file is read from WebHDFS in whole pieces, however many others share the read-ahead", async () => {
  const lines = times(400_000, String);
  const files = new Map([["large", `${lines.join("\n")}\n`], ...times(600, (n) => [`small${n}`, ""])]);
  const web = await webServer(({ request }) => {
    const { pathname, searchParams: query } = new URL(request.url, web.url);
    if (query.get("op") === "GETFILESTATUS")
      return [404, JSON.stringify({ RemoteException: { exception: "FileNotFoundException", message: "absent" } })];
    if (query.get("op") === "OPEN")
      return [200, files.get(pathname.split("/").at(-1)).substr(query.get("offset"), query.get("length"))];
    const FileStatus = [...files].map(([pathSuffix, { length }]) => ({ pathSuffix, type: "FILE", length }));
    return [200, JSON.stringify({ FileStatuses: { FileStatus } })];
  });
  const { rows, stderr } = await runFlow(reading(`webhdfs://127.0.0.1:${web.port}/logs/*`));
  expect([stderr, rows.length, rows.findIndex((row, at) => row !== lines[at])]).toEqual(["", lines.length, -1]);
  expect(web.taken.filter(({ url }) => url.includes(`length=${LARGE_CHUNK_BYTES}`))).not.toEqual([]);
});

/** A NameNode that throws `exception` at the first `refusals` requests of each kind. */
async function nameNode(exception, refusals) {
  const asked = { GETFILESTATUS: 0, LISTSTATUS: 0, OPEN: 0 };
  const file = { pathSuffix: "a", type: "FILE", length: 2 };
  const web = await webServer(({ request }) => {
    const op = new URL(request.url, web.url).searchParams.get("op");
    if (asked[op]++ < refusals) return [403, JSON.stringify({ RemoteException: { exception, message: "not now" } })];
    if (op === "GETFILESTATUS") return [404, JSON.stringify({ RemoteException: { message: "absent" } })];
    return [200, op === "OPEN" ? "7\n" : JSON.stringify({ FileStatuses: { FileStatus: [file] } })];
  });
  return { asked, sql: reading(`webhdfs://127.0.0.1:${web.port}/logs/*`) };
}

sampled(["RetriableException", "StandbyException"], oneIn(2))(
  "WebHDFS is asked again after a %s",
  async (exception) => {
    const flow = await runFlow((await nameNode(exception, 3)).sql);
    expect(flow).toMatchObject({ code: 0, rows: ["7"], stderr: expect.stringContaining("is not ready: not now") });
  },
);

test("WebHDFS is not asked for ever, nor again after a denial", LONG, async () => {
  const busy = await nameNode("RetriableException", Number.POSITIVE_INFINITY);
  const flow = await runFlow(busy.sql, { args: ["--set=flumebase.stall.time=100"] });
  expect(flow).toMatchObject({ code: 1, stderr: expect.stringMatching(/cannot read webhdfs:.*not now/) });
  const closed = await nameNode("AccessControlException", 2);
  expect([(await runFlow(closed.sql)).code, closed.asked.GETFILESTATUS]).toEqual([1, 2]);
});
