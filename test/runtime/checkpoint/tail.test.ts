import * as fs from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { LONG, oneIn, sampled } from "../../support/long-run.js";
import { eventually } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { ALWAYS, site, withoutResuming } from "../../support/state.js";

const TO_FILE = ["--output=out", "--format=delimited"];
const script = (spec) => `CREATE STREAM s (id INT, pad STRING) FROM SOURCE '${spec}'; SELECT id FROM s`;
const ids = (from, to) => times(to - from, (index) => String(from + index));
const rows = (from, to) =>
  ids(from, to)
    .map((id) => `${id},${"-".repeat(20)}\n`)
    .join("");

/** What logrotate does, with each of its ways. */
function rotate(flow, { copy = false, compress = false, delay = false } = {}) {
  const name = (suffix) => flow.path(`logs/app.log${suffix}`);
  function gzip(suffix) {
    if (!fs.existsSync(name(suffix))) return;
    fs.writeFileSync(name(`${suffix}.gz`), gzipSync(fs.readFileSync(name(suffix))));
    fs.rmSync(name(suffix));
  }
  if (delay) gzip(".1");
  for (let number = 60; number > 0; number--) {
    for (const ending of ["", ".gz"].filter((each) => fs.existsSync(name(`.${number}${each}`)))) {
      fs.renameSync(name(`.${number}${ending}`), name(`.${number + 1}${ending}`));
    }
  }
  (copy ? fs.copyFileSync : fs.renameSync)(name(""), name(".1"));
  fs.writeFileSync(name(""), "");
  if (compress) gzip(".1");
}

const WAYS = {
  renaming: {},
  "copying and truncating": { copy: true },
  "renaming and compressing": { compress: true },
  "renaming, and compressing later": { delay: true },
  "copying and compressing": { copy: true, compress: true },
};

async function readUpTo(flow, count, signal = "SIGTERM", args = []) {
  const run = flow.start(args);
  await flow.until("out", ids(0, count));
  await run.stop(signal);
  expect(flow.lines("out"), run.stderr).toEqual(ids(0, count));
  return withoutResuming(run.stderr);
}

describe.each(['tail("logs/app.log")', 'tailDir("logs", ".*log(\\\\.\\\\d+)?")'])("%s", (spec) => {
  sampled(
    Object.entries(WAYS),
    ([, way]) => way === (spec.startsWith("tailDir") ? WAYS.renaming : WAYS["copying and compressing"]),
  )("goes on after rotations by %s while the flow was down", async (_, way) => {
    const flow = await site(
      script(spec.replaceAll("\\", "\\\\")),
      { "logs/app.log": `id,pad\n${rows(0, 100)}` },
      TO_FILE,
    );
    let count = 100;
    expect(await readUpTo(flow, count)).toBe("");
    for (const [rotations, size] of [
      [0, 3],
      [1, 3],
      [3, 100],
      [2, 3],
      [0, 100],
    ]) {
      for (let left = rotations; left >= 0; left--) {
        flow.append("logs/app.log", rows(count, count + size));
        count += size;
        if (left > 0) rotate(flow, way);
        if (left > 0) flow.append("logs/app.log", "id,pad\n");
      }
      expect(await readUpTo(flow, count)).toBe("");
    }
  });
});

test.each(Object.entries(WAYS))(
  "killed at random among rotations by %s, it gives each line once",
  LONG,
  async (name, way) => {
    const random = randomSource(name.length);
    const flow = await site(script('tail("logs/app.log")'), { "logs/app.log": rows(0, 10) }, TO_FILE);
    let count = 10;
    await readUpTo(flow, count);
    for (let round = 0; round < Number(process.env.KILLS ?? 100) / 16; round++) {
      for (let left = random.below(3); left >= 0; left--) {
        const size = random.pick([2, 100, 6000]);
        flow.append("logs/app.log", rows(count, count + size));
        count += size;
        if (left > 0) rotate(flow, way);
      }
      const run = flow.start([ALWAYS], { fault: { at: 1 + random.below(40) } });
      await eventually(() =>
        expect(run.code !== undefined || flow.lines("out").at(-1) === String(count - 1)).toBe(true),
      );
      expect(withoutResuming((await run.stop("SIGKILL")).stderr)).toMatch(/^(killed at .*\n)?$/);
      if (round % 16 === 15) await readUpTo(flow, count);
    }
    flow.append("logs/app.log", rows(count, count + 1));
    await readUpTo(flow, count + 1);
  },
);

sampled(
  [
    ["a stop", () => {}],
    ["a copy and a truncation", (flow) => rotate(flow, { copy: true })],
  ],
  oneIn(2, 1),
)("a line that is half written at %s is joined with its rest", async (_, between) => {
  const flow = await site(script('tail("logs/app.log")'), { "logs/app.log": `${rows(0, 100)}1` }, TO_FILE);
  expect(await readUpTo(flow, 100)).toBe("");
  flow.append("logs/app.log", "0");
  between(flow);
  await (await resumed(flow)).stop();
  flow.append("logs/app.log", `0,x\n${rows(101, 102)}`);
  expect(await readUpTo(flow, 102)).toBe("");
});

async function resumed(flow, args) {
  const run = flow.start(args);
  await eventually(() => expect(run.stderr).toContain("resuming"));
  await eventually(() => expect(flow.saved().closed).toBe(false));
  return run;
}

test("fromEnd holds for the first run alone, and the header above is still known", async () => {
  const flow = await site(script('tail("app.log", true)'), { "app.log": "pad;id\nold;77\n" }, TO_FILE);
  expect((await flow.run([], { fault: { at: 2, only: "rename snapshot" } })).code).toBe("SIGKILL");
  flow.append("app.log", "a;0\n");
  await readUpTo(flow, 1);
  flow.append("app.log", "b;1\n");
  await readUpTo(flow, 2);
});

test("a log that was renamed to anything in its folder is read to its end", async () => {
  const flow = await site(script('tail("app.log")'), { "app.log": rows(0, 2) }, TO_FILE);
  await readUpTo(flow, 2);
  flow.append("app.log", rows(2, 4));
  fs.renameSync(flow.path("app.log"), flow.path("yesterday"));
  flow.write("app.log", rows(4, 6));
  await readUpTo(flow, 6);
});

test("a log whose rest has gone is reported, and old archives are not read", async () => {
  const files = { "app.log": rows(0, 2), "app.log.1": rows(70, 80), "app.log.2.gz": gzipSync(rows(80, 90)) };
  const flow = await site(script('tail("app.log")'), files, TO_FILE);
  await readUpTo(flow, 2);
  flow.write("app.log", rows(2, 6));
  flow.write("app.log.3.xz", "?");
  expect(await readUpTo(flow, 6)).toBe(
    "warning: app.log had been read to byte 46, and is not in its folder under any name; whatever was written after that is lost. If it is rotated into another folder, name that with olddir.\n" +
      "warning: app.log.3.xz was made while the flow was not reading, and is not read: only gzip can be unpacked, and zstd by a flow that is compiled --with zstd\n",
  );
});

test("a folder's new files are read, and its old ones are not read again after the whole site is copied", async () => {
  const flow = await site(script('tailDir("logs")'), { "logs/a.log.1": rows(0, 3) }, TO_FILE);
  await readUpTo(flow, 3);
  flow.write("logs/b.log", rows(3, 5));
  await readUpTo(flow, 5);
  const copy = await site(script('tailDir("logs")'), {}, TO_FILE);
  fs.cpSync(flow.cwd, copy.cwd, { recursive: true });
  copy.append("logs/b.log", rows(5, 7));
  await readUpTo(copy, 7);
});

test("a stop does not cut an event of several lines in two", LONG, async () => {
  const sql = `CREATE STREAM s (text STRING) FROM SOURCE 'tail("app.log")' EVENT FORMAT 'regex'
    PROPERTIES ('regex' = '(?s)(.*)', 'multiline.start' = '^\\d'); SELECT length(text) FROM s`;
  const flow = await site(sql, { "app.log": `1${"\n at".repeat(24)}\n`.repeat(60_000) }, TO_FILE);
  expect((await flow.run([], { fault: { at: 3, only: "write out", signal: "SIGTERM" } })).code).toBe(0);
  expect(flow.lines("out").length).toBeLessThan(59_000);
  flow.start();
  await eventually(() => expect(flow.lines("out").length).toBeGreaterThanOrEqual(60_000));
  expect([new Set(flow.lines("out")), flow.lines("out").length]).toEqual([new Set(["97"]), 60_000]);
});

test("a log that is away for one run is taken up where it was", async () => {
  const flow = await site(script('tail("logs/app.log")'), { "logs/app.log": rows(0, 2) }, TO_FILE);
  await readUpTo(flow, 2);
  fs.renameSync(flow.path("logs"), flow.path("unmounted"));
  await (await resumed(flow)).stop();
  await resumed(flow);
  flow.append("unmounted/app.log", rows(2, 4));
  fs.renameSync(flow.path("unmounted"), flow.path("logs"));
  await flow.until("out", ids(0, 4));
});

describe("tailDir", () => {
  const sorted = (flow, count) =>
    eventually(() => expect(flow.lines("out").sort((a, b) => a - b)).toEqual(ids(0, count)));

  test("finishes a rotated file that is gzipped while the flow is down, and reads it no more", LONG, async () => {
    const files = { "logs/app.log.1": rows(0, 20_000), "logs/app.log": rows(20_000, 20_003) };
    const flow = await site(script('tailDir("logs", "app.log[.0-9]*")'), files, TO_FILE);
    expect((await flow.run([ALWAYS], { fault: { at: 5, only: "rename snapshot" } })).code).toBe("SIGKILL");
    flow.append("logs/app.log.1", rows(20_003, 20_005));
    rotate(flow, { delay: true });
    for (const count of [20_006, 20_007]) {
      flow.append("logs/app.log", rows(count - 1, count));
      const run = flow.start();
      await sorted(flow, count);
      expect(withoutResuming((await run.stop()).stderr)).toBe("");
    }
  });

  test("does not take a dated log that it has read for a generation of a new one", async () => {
    const flow = await site(script('tailDir("logs", ".*log")'), { "logs/app-2024-03-01.log": rows(0, 2) }, TO_FILE);
    await readUpTo(flow, 2);
    flow.write("logs/app-2024-03-01.log.gz", gzipSync(rows(0, 4)));
    fs.rmSync(flow.path("logs/app-2024-03-01.log"));
    flow.write("logs/app.log", rows(4, 6));
    expect(await readUpTo(flow, 6)).toBe("");
  });

  test.each(['tailDir("logs", ".*log")', 'tailDir("logs")'])(
    "%s reads a log that appeared and was rotated while the flow was down",
    async (spec) => {
      const flow = await site(script(spec), { "logs/other.log": rows(0, 2) }, TO_FILE);
      await readUpTo(flow, 2);
      flow.write("logs/app.log", rows(2, 4));
      rotate(flow);
      flow.append("logs/app.log", rows(4, 6));
      await readUpTo(flow, 6);
    },
  );
});
