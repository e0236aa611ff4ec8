// SEEDS=300 with `npm run test:long` explores further.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, vi } from "vitest";
import { logsIn } from "../../../../runtime/connectors/tail/folder.js";
import { Folders } from "../../../../runtime/connectors/tail/folders.js";
import { Follower } from "../../../../runtime/connectors/tail/follower.js";
import { lines } from "../../../../runtime/formats/framing/text-framing.js";
import { scratch } from "../../../support/folders.js";
import { sampled } from "../../../support/long-run.js";
import { randomSource } from "../../../support/random.js";
import { rotatedLog } from "../../../support/rotation.js";

const SEEDS = Number(process.env.SEEDS ?? 2);
const WAYS = [
  {},
  { compress: true },
  { delaycompress: true },
  { dateext: true, compress: true },
  { extension: true, delaycompress: true },
  { olddir: "old", compress: true },
  { renamecopy: true, olddir: "old" },
  { kubelet: true },
  { copytruncate: true },
  { copytruncate: true, compress: true },
  { copytruncate: true, delaycompress: true },
  { copytruncate: true, extension: true },
  { copytruncate: true, addextension: ".old", delaycompress: true },
  { copytruncate: true, dateext: true, olddir: "old" },
  { copytruncate: true, seeking: true, delaycompress: true },
];
const HEADERS = ["", "", "header\n", `header${"-".repeat(1500)}\n`];

/** Some file systems keep no time of birth, so that a new file on a reused inode looks like the old one. */
const files = vi.hoisted(() => ({ haveBirths: true }));
vi.mock("node:fs", async (original) => {
  const real = await original();
  const fstatSync = (fd) => Object.assign(real.fstatSync(fd), files.haveBirths ? {} : { birthtimeMs: 0 });
  return { ...real, fstatSync };
});

beforeEach(() => void vi.useFakeTimers({ toFake: ["performance"] }));
afterEach(() => void vi.useRealTimers());

function oneLog(path) {
  return (root, options, saved) => {
    const follower = new Follower(join(root, path), Date.now() - 50, options);
    if (saved === undefined) follower.begin(false);
    else follower.history.restore(saved, true);
    return { current: () => [follower], position: () => follower.history.save() };
  };
}

function folderOf(pattern) {
  return (root, options, saved) =>
    logsIn({ folder: join(root, "logs"), depth: 1, pattern, fromEnd: false }, options, saved);
}

async function play(open, way, seed) {
  const random = randomSource(seed);
  files.haveBirths = seed % 2 === 0;
  const root = scratch();
  const log = rotatedLog(join(root, "logs/app.log"), way, random.pick(HEADERS));
  mkdirSync(join(root, "links"));
  symlinkSync("../logs/app.log", join(root, "links/web.log"));
  const [written, notices] = [[], []];
  // Lines of one length make generations of one length.
  const sizes = random.pick([[8], [5, 10, 2000, 2000, 2000, 70_000], [30, 700]]);
  let [seen, actionsLeft, unwritten] = [[], 120, ""];
  let [rotation, mayWrite] = [undefined, true];

  function act() {
    for (let count = random.below(5); count > 0 && actionsLeft-- > 0; count--) {
      if (rotation === undefined && random.chance(0.15)) rotation = log.rotate();
      for (let steps = rotation === undefined ? 0 : random.pick([1, 2, 50]); steps > 0 && rotation; steps--) {
        const { done, value } = rotation.next();
        mayWrite = done || value === true;
        if (done) rotation = undefined;
      }
      if (!mayWrite || random.chance(0.4)) continue;
      written.push(`${written.length}`.padEnd(random.pick(sizes), "."));
      const text = `${unwritten}${written.at(-1)}\n`;
      // Only a copy and a truncation can cut a line in two.
      const cut = way.copytruncate && random.chance(0.2) ? text.length - 1 - random.below(2) : text.length;
      log.write(text.slice(0, cut));
      unwritten = text.slice(cut);
    }
  }

  const context = {
    framing: lines,
    stop: new AbortController().signal,
    resumes: true,
    step: (work) => work(),
    notice: () => {},
    async deliver(events) {
      while (events.next()) if (!events.body().startsWith("header")) seen.push(events.body());
      // The writer goes on while the flow waits for its output.
      if (random.chance(0.3)) act();
    },
  };
  const start = (saved) =>
    open(
      root,
      { oldDir: way.olddir, folders: new Folders(), scratch: root, notice: (each) => notices.push(each) },
      saved,
    );
  let flow = start(undefined);
  const save = () => ({ position: JSON.stringify(flow.position()), rows: seen.length });
  let saved = save();
  async function poll(steps = Number.POSITIVE_INFINITY) {
    vi.advanceTimersByTime(300);
    for (const each of flow.current()) {
      for (let left = steps; left > 0 && each.mayHaveWork() && (await each.step(context)); left--)
        if (random.chance(0.1)) saved = save();
    }
  }
  async function kill() {
    for (const each of flow.current()) await each.close(context);
    seen = seen.slice(0, saved.rows);
  }

  while (actionsLeft > 0) {
    for (let pause = random.pick([1, 1, 1, 8]); pause > 0; pause--) act();
    await poll(random.pick([1, 3, undefined]));
    if (random.chance(0.3)) saved = save();
    if (rotation === undefined && seen.length === written.length && random.chance(0.3)) {
      saved = save();
      log.expire(3);
    }
    if (!random.chance(0.15)) continue;
    await kill();
    for (let down = random.pick([0, 2, 8]); down > 0; down--) act();
    flow = start(JSON.parse(saved.position));
  }
  for (const _ of rotation ?? []);
  log.write(unwritten);
  for (let polls = 0; polls < 20; polls++) await poll();
  const brief = (line) => `${Number.parseInt(line, 10)} ${line.length}`;
  expect(seen.map(brief), `seed ${seed}`).toEqual(written.map(brief));
  expect(
    notices.filter((each) => !each.startsWith("waiting for")),
    `seed ${seed}`,
  ).toEqual([]);
  await kill();
  log.close();
}

describe.each([
  ["tail", oneLog("logs/app.log")],
  ["tail of a link", oneLog("links/web.log")],
  ["tailDir of all names", folderOf(".*")],
  ["tailDir of *.log", folderOf(".*\\.log")],
])("%s", (name, open) => {
  sampled(WAYS, (_, index) => index % 5 === name.length % 5)(
    "gives each line once and in order, through pauses, kills and rotation by %j",
    async (way) => {
      for (let seed = 0; seed < SEEDS; seed++) await play(open, way, seed);
    },
  );
});
