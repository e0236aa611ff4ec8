import { appendFileSync, copyFileSync, mkdirSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { inputSpec, openSource } from "../../../../runtime/connectors/source-spec.js";
import { lines } from "../../../../runtime/formats/framing/text-framing.js";
import { scratch } from "../../../support/folders.js";
import { eventually, runFlow, sqlString, startFlow } from "../../../support/programs.js";
import { randomSource, times } from "../../../support/random.js";

const script = (spec) =>
  `CREATE STREAM s (line STRING) FROM SOURCE ${sqlString(spec)}; SELECT line, bin2str(#"tailSrcFile") FROM s`;

async function follow(spec, files) {
  const flow = await startFlow(script(spec), { files });
  await eventually(() => expect(flow.stdout).not.toBe(""));
  const lines = () => flow.rows.map((row) => row.split("\t")[0]).sort();
  return {
    flow,
    lines,
    at: (name) => join(flow.cwd, name),
    sees: (...all) => eventually(() => expect(lines()).toEqual(all.sort())),
  };
}

test("multitail follows each file, and says whose each line is", async () => {
  const { flow, at, sees } = await follow('multitail("a.log", "sub/b.log")', { "a.log": "1\n", "sub/x": "" });
  await sees("1");
  writeFileSync(at("sub/b.log"), "2\n");
  await sees("1", "2");
  expect((await flow.stop()).rows).toEqual(["1\ta.log", "2\tb.log"]);
});

test("tailDir follows what matches, to its depth; fromEnd is for the files that were there", async () => {
  const { flow, at, sees } = await follow('tailDir("logs", "(?i).*\\.log", startFromEnd=true, recurseDepth=1)', {
    "logs/a.log": "old\n",
  });
  mkdirSync(at("logs/one/two"), { recursive: true });
  for (const name of ["a.log", "B.LOG", "c.log.txt", ".d.log", "one/e.log", "one/two/f.log"])
    appendFileSync(at(`logs/${name}`), `${name}\n`);
  await sees("a.log", "B.LOG", "one/e.log");
  expect([(await flow.stop()).rows.length, flow.stderr]).toEqual([3, ""]);
});

test.each([(logs) => `tailDir("${logs}", ".*", true)`, (logs) => `tail("${logs}/a.log", true)`])(
  "fromEnd means the end as it was when the source opened, however late the first read (%#)",
  async (specIn) => {
    const logs = scratch({ "a.log": "old\n" });
    const source = await openSource(inputSpec(specIn(logs)), {});
    appendFileSync(join(logs, "a.log"), "new\n");
    const read = [];
    await source.run({
      framing: lines,
      stop: AbortSignal.abort(),
      step: (work) => work(),
      notice: (message) => read.push(message),
      deliver: async (events) => void read.push(Buffer.from(events.bytes).toString()),
    });
    expect(read).toEqual(["new\n"]);
  },
);

test("tailDir reads no file twice for being renamed, and skips what is compressed", async () => {
  const files = {
    "logs/a.log": "now\n",
    "logs/a.log.1": "before\n",
    "logs/a.log.2.gz": gzipSync("long ago\n"),
    "logs/up.tmp": "upload\n",
  };
  const { flow, at, sees, lines } = await follow('tailDir("logs")', files);
  await sees("now", "before", "upload");
  renameSync(at("logs/up.tmp"), at("logs/up.csv"));
  renameSync(at("logs/a.log.1"), at("logs/a.log.2"));
  renameSync(at("logs/a.log"), at("logs/a.log.1"));
  writeFileSync(at("logs/a.log"), "next\n");
  writeFileSync(at("logs/a-2024-03-01.log"), "dated\n");
  await sees("now", "before", "upload", "next", "dated");
  appendFileSync(at("logs/up.csv"), "more\n");
  await sees("now", "before", "upload", "next", "dated", "more");
  await flow.stop();
  expect([lines().length, flow.stderr]).toEqual([6, "warning: logs/a.log.2.gz is compressed, and is not read\n"]);
});

test.each([".*", ".*\\.log"])(
  "tailDir with %s gives each line once through rotations of both kinds",
  async (pattern) => {
    const { flow, at, sees, lines } = await follow(`tailDir("logs", "${pattern}")`, {
      "logs/a.log": "",
      "logs/b.log": "",
    });
    const random = randomSource(1);
    const written = [];
    const rotations = { a: 0, b: 0 };
    for (let step = 0; step < 60; step++) {
      const log = random.pick(["a", "b"]);
      const path = (count) => at(`logs/${log}.log${count ? `.${count}` : ""}`);
      const fresh = times(1 + random.below(80), (index) => `line ${index} of step ${step}`);
      appendFileSync(path(0), fresh.map((line) => `${line}\n`).join(""));
      written.push(...fresh);
      if (random.chance(0.25)) {
        for (let count = rotations[log]++; count > 0; count--) renameSync(path(count), path(count + 1));
        (log === "a" ? renameSync : copyFileSync)(path(0), path(1));
        if (log === "b") truncateSync(path(0));
      }
      // The flow may find any number of steps done when it next looks.
      if (random.chance(1 / 3)) await sees(...written);
      else await new Promise(setImmediate);
    }
    await sees(...written);
    // A line of a new log shows that the folder has been listed again, and the next that every log has had its turn since.
    for (const line of ["listed", "polled"]) {
      appendFileSync(at("logs/last.log"), `${line}\n`);
      written.push(line);
      await sees(...written);
    }
    await flow.stop();
    expect(lines()).toEqual(written.sort());
  },
);

test("tailDir refuses a missing folder, and an output that it would read", async () => {
  expect((await runFlow(script('tailDir("none")'))).stderr).toBe(
    "error: cannot tail none: no such file or directory\n",
  );
  const flow = await runFlow(script('tailDir(".", ".*log")'), { args: ["--output=out.log"] });
  expect([flow.code, flow.stderr]).toEqual([2, expect.stringContaining("that file is an input")]);
});
