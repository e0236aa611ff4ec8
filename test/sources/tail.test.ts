import * as fs from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { lines } from "../../runtime/events/text-framing.js";
import { Follower } from "../../runtime/sources/tail/follower.js";
import { scratch } from "../support/folders.js";
import { eventually, runFlow, startFlow } from "../support/programs.js";
import { randomSource } from "../support/random.js";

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
function follow(files = { "app.log": "" }, whileBusy = () => {}) {
  const folder = scratch(files);
  const path = (suffix = "") => join(folder, `app.log${suffix}`);
  const seen = [];
  const notices = [];
  const stopping = new AbortController();
  const follower = Follower.begin(path(), {
    framing: lines,
    stop: stopping.signal,
    step: (work) => work(),
    notice: (message) => notices.push(message),
    async deliver(events) {
      while (events.next()) seen.push(events.body());
      whileBusy();
    },
  });
  onTestFinished(() => follower.close());
  async function look(count = 1) {
    for (let left = count; left > 0; left--) while (await follower.step());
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
  return { path, write, rotate, look, notices, stopping, step: () => follower.step() };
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
  expect(await look(100)).toEqual(["a", "b", "c", "late", "unfinished"]);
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
  const { write, rotate, look, notices, stopping } = follow({ "app.log": "first\n" });
  await look();
  write("second\n".repeat(100_000));
  rotate("copy");
  write("third\n");
  stopping.abort();
  expect(new Set(await look())).toEqual(new Set(["first", "second"]));
  expect(notices).toEqual([expect.stringContaining("app.log.1: stopped before the end")]);
});

test("an editor that keeps a backup repeats nothing", async () => {
  const { path, write, look } = follow({ "app.log": "a\n" });
  await look();
  fs.renameSync(path(), path(".bak"));
  write("a\nb\n");
  expect(await look()).toEqual(["a", "b"]);
});

test.each([
  ["rename", ""],
  ["copy", ""],
  ["rename", "header\n"],
  ["copy", "header\n"],
])(
  "every line comes once and in order, whenever rotation by %s falls (each file begins with %j)",
  async (how, header) => {
    for (let seed = 0; seed < 60; seed++) {
      const random = randomSource(seed);
      const written = [];
      let actionsLeft = 60;
      // The writer goes on while the flow waits for its output, too.
      function act() {
        for (let count = random.below(4); count > 0 && actionsLeft-- > 0; count--) {
          if (random.chance(0.25)) {
            rotate(how);
            write(header);
          } else {
            written.push(`${written.length}`.padEnd(random.pick([1, 10, 2000, 70_000]), "."));
            write(`${written.at(-1)}\n`);
          }
        }
      }
      const { write, rotate, look, step } = follow({ "app.log": header }, () => random.chance(0.5) && act());
      await step();
      while (actionsLeft > 0) {
        act();
        if (random.chance(0.5)) await (random.chance(0.7) ? step() : look());
      }
      const brief = (line) => `${Number.parseInt(line, 10)} ${line.length}`;
      const seen = (await look()).filter((line) => line !== "header");
      expect(seen.map(brief), `seed ${seed}`).toEqual(written.map(brief));
    }
  },
);
