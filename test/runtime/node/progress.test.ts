import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { compile } from "../../../compiler/index.js";
import { ProgressLine } from "../../../runtime/node/progress-line.js";
import { scratch } from "../../support/folders.js";
import { execute, formatClause } from "../../support/programs.js";
import { times } from "../../support/random.js";

const ERASE = "\r\x1b[K";

function terminal(columns = 80) {
  const screen = { columns, now: 0, written: [], write: (text) => screen.written.push(text) };
  return { screen, line: new ProgressLine(screen, () => screen.now) };
}

test("the line comes after half a second, is drawn ten times a second, and goes at the end", () => {
  const { screen, line } = terminal();
  const reading = line.begin({ name: "big\x1b.csv", bytes: 100 << 20, first: false });
  for (screen.now of [499, 1000, 1050, 2000]) line.advance(reading, 5 << 20);
  line.end(reading);
  expect(screen.written).toEqual([
    `${ERASE}reading big\\u001b.csv: 10% of 100 MiB, 9 s left`,
    `${ERASE}reading big\\u001b.csv: 20% of 100 MiB, 8 s left`,
    ERASE,
  ]);
});

test.each([
  [46, "measuring ...本語.csv: 50% of 2 KiB, 1 s left"],
  [10, "50% of 2 "],
])("it fits a terminal of %i columns", (columns, text) => {
  const { screen, line } = terminal(columns);
  const reading = line.begin({ name: "logs/日本語.csv", bytes: 2048, first: true });
  screen.now = 1000;
  line.advance(reading, 1024);
  expect(screen.written).toEqual([ERASE + text]);
});

test("it stays away while a pipe's reader may be printing", async () => {
  const { screen, line } = terminal();
  const output = line.beside({ terminal: false, async write() {} }, { isFIFO: () => true });
  const reading = line.begin({ name: "f", bytes: 100, first: false });
  screen.now = 1000;
  await output.write("row\n");
  screen.now = 1400;
  line.advance(reading, 1);
  expect(screen.written).toEqual([]);
  screen.now = 1500;
  line.advance(reading, 1);
  expect(screen.written.length).toBe(1);
});

/** Makes a small file take long to read, by the clock that the line goes by. */
const HURRIED_CLOCK = "let now = 0; performance.now = () => (now += 200);";

test("on a real terminal it garbles no row or warning, and leaves nothing behind", async ({ skip }) => {
  skip(!String(spawnSync("script", ["--version"]).stdout).includes("util-linux"), "util-linux's script is absent");
  const sql = `CREATE STREAM s (ts TIMESTAMP, n INT) FROM FILE '*.csv' ${formatClause("delimited", { "timestamp.col": "ts" })};
    SELECT sum(n) FROM s OVER RANGE INTERVAL 1 HOURS PRECEDING`;
  const file = (from) => times(30_000, (n) => `${1.7e12 + (from + n) * 100},${n === 20_000 ? "bad" : n}\n`).join("");
  const { javascript } = await compile(sql);
  const cwd = scratch({ "flow.js": javascript, "clock.cjs": HURRIED_CLOCK, "1.csv": file(0), "2.csv": file(30_000) });
  const command = `'${process.execPath}' -r ./clock.cjs flow.js --format text`;
  const onTerminal = (line, TERM = "xterm") =>
    execute("script", ["-qec", line, "/dev/null"], { cwd, env: { ...process.env, TERM } });

  const { stdout } = await onTerminal(command);
  expect(stdout).toMatch(/measuring 2 files: \d+% of 1 MiB.*reading 2 files: \d+%/s);
  const lastingText = stdout.split("\r\n").map((line) => line.split(ERASE).at(-1));
  const plain = await execute("sh", ["-c", `${command} 2>&1`], { cwd });
  expect(plain.stdout).toContain("warning: 2.csv:20001");
  expect(lastingText).toEqual(plain.stdout.split("\n"));
  expect((await onTerminal(command, "dumb")).stdout).not.toContain(ERASE);
});
