import * as fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { unpack } from "../../../../runtime/connectors/common/files/compressed.js";
import { LogFile } from "../../../../runtime/connectors/common/files/log-file.js";
import { Folders } from "../../../../runtime/connectors/tail/folders.js";
import { Follower } from "../../../../runtime/connectors/tail/follower.js";
import { originalNames } from "../../../../runtime/connectors/tail/rotated-names.js";
import { lines } from "../../../../runtime/formats/framing/text-framing.js";
import { scratch } from "../../../support/folders.js";
import { eventually, runFlow, startFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";

vi.mock("../../../../runtime/connectors/common/files/compressed.js", { spy: true });

/** The file that answers as one does on NFS when another machine has deleted it. */
const stale = vi.hoisted(() => ({ ino: undefined, count: 0 }));
vi.mock("node:fs", async (original) => {
  const real = await original();
  const unlessStale =
    (call) =>
    (fd, ...rest) => {
      if (stale.ino === undefined || real.fstatSync(fd).ino !== stale.ino) return call(fd, ...rest);
      stale.count++;
      throw Object.assign(new Error("stale file handle"), { code: "ESTALE" });
    };
  return { ...real, readSync: unlessStale(real.readSync), fstatSync: unlessStale(real.fstatSync) };
});

const tour = (
  spec,
) => `CREATE STREAM data(id int, name string, favcolor string, luckynumber int) FROM LOCAL SOURCE '${spec}';
  SELECT * FROM data;`;

test("FlumeBase's tour", async () => {
  const files = { "data.txt": "1,aaron,purple,42\n2,bob,blue,11\n3,cindy,green,312\n" };
  const flow = await startFlow(tour('tail("data.txt")'), { files });
  await eventually(() => expect(flow.rows).toHaveLength(3));
  fs.appendFileSync(join(flow.cwd, "data.txt"), "4,dave,orange,611\n5,half");
  await eventually(() => expect(flow.rows.at(-1)).toBe("4\tdave\torange\t611"));
  await flow.stop("SIGINT");
  expect([flow.code, flow.rows.length]).toEqual([0, 4]);
  expect(flow.stderr).toBe("data.txt: stopped before the end of an event; its first 6 bytes were not processed\n");
});

test("it waits for the file, and its folder, to appear", async () => {
  const flow = await startFlow(tour('tail("logs/data.txt", true)'));
  await eventually(() => expect(flow.stderr).toBe("waiting for logs/data.txt to appear\n"));
  fs.mkdirSync(join(flow.cwd, "logs"));
  fs.writeFileSync(join(flow.cwd, "logs/data.txt"), "1,a,b,2\n");
  await eventually(() => expect(flow.rows).toEqual(["1\ta\tb\t2"]));
});

test("fromEnd skips the whole lines that are there, and a stop takes what was just written", async () => {
  const flow = await startFlow(tour('tail("data.txt", startFromEnd=true)'), {
    files: { "data.txt": "1,old,x,1\n2,ha" },
  });
  await eventually(() => expect(flow.stdout).toContain("timestamp"));
  fs.appendFileSync(join(flow.cwd, "data.txt"), "lf,x,2\n");
  expect((await flow.stop()).rows).toEqual(["2\thalf\tx\t2"]);
});

test("a folder cannot be tailed", async () => {
  const flow = await runFlow(tour('tail(".")'));
  expect([flow.code, flow.stderr]).toEqual([1, "error: cannot tail .: it is not a regular file\n"]);
});

/** A follower that looks at its file only when told to. */
function follow(files = { "app.log": "" }) {
  const folder = scratch(files);
  const path = (suffix = "") => join(folder, `app.log${suffix}`);
  const seen = [];
  const notices = [];
  const stopping = new AbortController();
  const notice = (message) => notices.push(message);
  const context = {
    framing: lines,
    stop: stopping.signal,
    step: (work) => work(),
    notice,
    async deliver(events) {
      while (events.next()) seen.push(events.body());
    },
  };
  const follower = new Follower(path(), Date.now() - 50, { folders: new Folders(), scratch: folder, notice });
  follower.begin(false);
  onTestFinished(() => follower.discard());
  async function look(count = 1) {
    for (let left = count; left > 0; left--) while (follower.mayHaveWork() && (await follower.step(context)));
    return seen;
  }
  const write = (text, suffix) => fs.appendFileSync(path(suffix), text);
  /** Rotates as logrotate does. */
  function rotate(how) {
    for (let number = 60; number >= 1; number--) {
      if (fs.existsSync(path(`.${number}`))) fs.renameSync(path(`.${number}`), path(`.${number + 1}`));
    }
    if (how === "rename") fs.renameSync(path(), path(".1"));
    else fs.copyFileSync(path(), path(".1"));
    fs.writeFileSync(path(), "");
  }
  return { path, write, rotate, look, notices, stopping, follower, context };
}

test("a half-written line is held, however long it takes", async () => {
  const { write, look } = follow();
  write("one\ntw");
  expect(await look(100)).toEqual(["one"]);
  write("o\n");
  expect(await look()).toEqual(["one", "two"]);
});

test("a renamed file is followed for as long as its writer keeps it", async () => {
  const { write, rotate, look } = follow({ "app.log": "a\n", "app.log.1": "ancient\n" });
  await look();
  write("b\n");
  rotate("rename");
  write("c\n");
  await look(100);
  write("late\nunfinished", ".1");
  await eventually(async () => expect(await look()).toEqual(["a", "b", "c", "late", "unfinished"]));
  write("later\n", ".1");
  await eventually(async () => expect((await look()).at(-1)).toBe("later"));
});

test("a truncation is seen even if the file has grown back to the same size", async () => {
  const { path, look, notices } = follow({ "app.log": "old\n" });
  await look();
  fs.writeFileSync(path(), "new\n");
  expect(await look()).toEqual(["old", "new"]);
  expect(notices).toEqual([expect.stringContaining("was truncated and no copy")]);
});

test("a copy of any name gives what was written just before the truncation", async () => {
  const { path, write, look, notices } = follow({ "app.log": "a\n" });
  await look();
  write("b\nha");
  fs.copyFileSync(path(), path(".old"));
  fs.writeFileSync(path(), "lf\n");
  expect([await look(), notices]).toEqual([["a", "b", "half"], []]);
});

test("lines read between the copy and the truncation are not repeated", async () => {
  const { path, write, look } = follow();
  await look();
  write("a\n");
  fs.copyFileSync(path(), path(".1"));
  write("b\n");
  await look();
  fs.writeFileSync(path(), "c\n");
  expect(await look()).toEqual(["a", "b", "c"]);
});

test("a writer that does not append leaves zeros, which are skipped", async () => {
  const { path, rotate, look } = follow();
  const fd = fs.openSync(path(), "w");
  fs.writeSync(fd, `${"x".repeat(200_000)}\n`);
  await look();
  rotate("copy");
  fs.writeSync(fd, "after\n");
  fs.closeSync(fd);
  expect((await look()).slice(1)).toEqual(["after"]);
});

test("saving in an editor repeats nothing; deleting and making anew loses nothing", async () => {
  const { path, write, look } = follow({ "app.log": "a\n" });
  await look();
  write("a\nb\n", ".tmp");
  fs.renameSync(path(".tmp"), path());
  await look();
  write("c\n");
  fs.rmSync(path());
  await look();
  write("d\n");
  expect(await look()).toEqual(["a", "b", "c", "d"]);
});

test("other logs in the folder are left alone", async () => {
  const { path, write, rotate, look } = follow();
  await look();
  write("other\n", ".err");
  fs.writeFileSync(path().replace(/app\.log$/, "app-2.log"), "other\n");
  write("a\n");
  rotate("rename");
  expect(await look()).toEqual(["a"]);
});

test("old files stay old: touched, unpacked, shifted by copying, or written by someone else", async () => {
  const { path, write, look } = follow({ "app.log": "", "app.log.1": "old\n", "app.log.7": "" });
  await look();
  fs.utimesSync(path(".1"), new Date(), new Date(Date.now() + 1000));
  write("unpacked\n", ".5");
  fs.utimesSync(path(".5"), new Date(0), new Date(0));
  write("another writer\n", ".7");
  for (const line of ["g1", "g2", "g3"]) {
    write(`${line}\n`);
    await look();
    fs.copyFileSync(path(".1"), path(".2"));
    fs.copyFileSync(path(), path(".1"));
    fs.writeFileSync(path(), "");
  }
  expect(await look()).toEqual(["g1", "g2", "g3"]);
});

test("a stop in the middle of a copy leaves no gap in the rows, and says so", async () => {
  const { write, rotate, look, notices, stopping, follower, context } = follow({ "app.log": "first\n" });
  await look();
  write("second\n".repeat(100_000));
  rotate("copy");
  write("third\n");
  stopping.abort();
  await follower.step(context);
  await follower.close(context);
  expect(notices).toEqual([
    expect.stringMatching(/app\.log\.1: stopped 634466 bytes before the end/),
    expect.stringMatching(/app\.log: stopped 6 bytes before the end/),
  ]);
});

test("an editor that keeps a backup repeats nothing", async () => {
  const { path, write, look } = follow({ "app.log": "a\n" });
  await look();
  fs.renameSync(path(), path(".bak"));
  write("a\nb\n");
  expect(await look()).toEqual(["a", "b"]);
});

test("a large generation that has been read is known again when it is gzipped, without being unpacked", async () => {
  const random = randomSource(1);
  const text = times(60_000, () => `${random.below(1e9)}${random.below(1e9)}\n`).join("");
  const { path, write, rotate, look, notices, follower, context } = follow({ "app.log": text });
  await look();
  rotate("rename");
  write(gzipSync(text), ".1.gz");
  fs.rmSync(path(".1"));
  write("new\n");
  vi.mocked(unpack).mockClear();
  expect([(await look()).length, notices]).toEqual([60_001, []]);
  await eventually(async () => {
    follower.review();
    await follower.step(context);
    expect(follower.history.generations).toHaveLength(1);
  });
  rotate("rename");
  expect([(await look()).length, vi.mocked(unpack).mock.calls]).toEqual([60_001, []]);
});

test("a log that is closed to the flow for a moment is read when it opens, and a longer wait is told", async () => {
  const { path, write, rotate, look, notices, follower } = follow({ "app.log": "a\n" });
  await look();
  rotate("rename");
  write("b\n");
  const { open } = LogFile;
  const closed = vi.spyOn(LogFile, "open").mockImplementation((each) => {
    if (each === path()) throw new Error(`cannot tail ${each}: permission denied`);
    return open(each);
  });
  onTestFinished(() => closed.mockRestore());
  expect([await look(), notices, follower.problem]).toEqual([["a"], [], undefined]);
  await eventually(async () =>
    expect([await look(), follower.problem]).toEqual([["a"], expect.stringContaining("denied")]),
  );
  closed.mockRestore();
  expect([await look(), notices, follower.problem]).toEqual([
    ["a", "b"],
    [expect.stringContaining("denied")],
    undefined,
  ]);
});

test("a finished file that another machine has deleted is let go", async () => {
  const { path, write, look, notices } = follow({ "app.log": "a\n" });
  await look();
  const { ino } = fs.statSync(path());
  fs.renameSync(path(), path().replace(/app\.log$/, "elsewhere"));
  write("b\n");
  await look();
  fs.rmSync(path().replace(/app\.log$/, "elsewhere"));
  stale.ino = ino;
  onTestFinished(() => void Object.assign(stale, { ino: undefined }));
  write("c\n");
  expect([await look(20), notices, stale.count > 0]).toEqual([["a", "b", "c"], [], true]);
});

test.each([
  ["app.log.1", "app.log"],
  ["app.log.12.gz", "app.log"],
  ["app.log-20240301", "app.log"],
  ["app.log-2024030112.xz", "app.log"],
  ["app.log.2024-03-01", "app.log"],
  ["app.log-1709294400", "app.log"],
  ["app.1.log", "app.log"],
  ["app-20240301.log.gz", "app.log"],
  ["app-2024-03-01T12-00-00.000.log", "app.log"],
  ["app.log.1.old.gz", "app.log"],
  ["app.log.old", "app.log"],
  ["0.log.20240301-120000.tmp", "0.log"],
])("%s may be a generation of %s", (name, log) => expect(originalNames(name)).toContain(log));

test.each(["app-2.log", "app.log.err", "app.error.log", "app.log.1.sha256", "app2.log"])(
  "%s is no generation of app.log",
  (name) => expect(originalNames(name)).not.toContain("app.log"),
);
