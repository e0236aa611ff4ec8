import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile } from "../../../compiler/index.js";
import { displayWidth } from "../../../runtime/core/display-width.js";
import { frameOf } from "../../../runtime/formats/table/frame.js";
import { firstRows } from "../../../runtime/formats/table/row-order.js";
import { flowInTerminal, inTerminal } from "../../support/flow-terminal.js";
import { HAS_PROC, machine } from "../../support/flumebase.js";
import { eventually, startFlow } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { HAS_SCRIPT, KEYS } from "../../support/terminal.js";

const LOG = `CREATE STREAM s (k STRING, v INT) FROM SOURCE 'tail("in.txt")';`;
const FILE = "CREATE STREAM s (k STRING, v INT) FROM FILE 'in.txt';";
const SUMS = "SELECT k, sum(v) AS n FROM s GROUP BY k ORDER BY n DESC EMIT CHANGES EVERY INTERVAL 100 MILLISECONDS;";
const HEAD = ["k  n", "─  ─"];
const logOf = (text) => machine({ "in.txt": text });
/** The keys k10, k11 and so on, with values that rise. */
const keys = (count) => times(count, (at) => `k${10 + at},${10 + at}\n`).join("");
const falling = (from, count) => times(count, (at) => `k${from - at}  ${from - at}`);

describe.skipIf(!HAS_SCRIPT)("EMIT CHANGES on a terminal", () => {
  test("is redrawn in place in its order, beneath messages, and stays after Ctrl-C", async () => {
    const place = logOf("a,1\nb,2\n");
    const terminal = await flowInTerminal(place, LOG + SUMS, { columns: 200 });
    await terminal.holds(...HEAD, "b  2", "a  1");
    place.append("in.txt", "a,4\nc,3\n");
    await terminal.holds(...HEAD, "a  5", "c  3", "b  2");
    terminal.type("\r");
    place.append("in.txt", "b,x\n");
    await eventually(() => expect(terminal.lines[0]).toMatch(/^warning: .*'x'/));
    await terminal.endsWith(...HEAD, "a  5", "c  3", "b  2");
    terminal.type(KEYS.interrupt);
    expect((await terminal.program.ended).code).toBe(0);
    await eventually(() =>
      expect(terminal.lines.filter((line) => /^. {2}.$/.test(line))).toEqual([...HEAD, "a  5", "c  3", "b  2"]),
    );
    const { baseY, cursorY, cursorX } = terminal.screen.buffer.active;
    expect([cursorX, terminal.screen.buffer.active.getLine(baseY + cursorY).translateToString(true)]).toEqual([0, ""]);
    expect(terminal.screen.modes.wraparoundMode).toBe(true);
  });

  test("fits the screen, and follows its size", async () => {
    const terminal = await flowInTerminal(logOf(keys(30)), LOG + SUMS, { rows: 8 });
    const head = ["k     n", "───  ──"];
    await terminal.holds(...head, ...falling(39, 4), "… 26 more rows");
    await terminal.resize(60, 12);
    await terminal.holds(...head, ...falling(39, 8), "… 22 more rows");
    await terminal.resize(12, 6);
    await terminal.holds(...head, ...falling(39, 2), "… 28 more r…");
  });

  test("shows a log's text harmlessly, and cuts it to the width", async () => {
    const place = logOf(`\x1b[2Jx,4\n日本語,3\n${"y".repeat(50)},2\n`);
    const terminal = await flowInTerminal(place, LOG + SUMS, { columns: 20 });
    await terminal.holds(
      `k${" ".repeat(18)}n`,
      `${"─".repeat(17)}  ─`,
      "\\u001b[2Jx         4",
      `日本語${" ".repeat(13)}3`,
      `${"y".repeat(16)}…  2`,
    );
  });

  test("stays beneath the rows of a second query and an alert's notices", async () => {
    const place = logOf("a,1\n");
    const sql = `${LOG} ${SUMS} SELECT k FROM s WHERE v = 2; CREATE ALERT big AS SELECT k FROM s WHERE v = 3;`;
    const terminal = await flowInTerminal(place, sql, { columns: 120, rows: 24 });
    await terminal.holds("select1", ...HEAD, "a  1");
    place.append("in.txt", "b,2\nc,3\n");
    await terminal.holds(
      expect.stringMatching(/^select2 {2}time/),
      expect.stringMatching(/^select2 {2}─/),
      "select2  TIME  b",
      expect.stringMatching(/^big {2}.*_state/),
      expect.stringMatching(/^big {2}─/),
      expect.stringMatching(/^big {2}.*firing {2}TIME {2}TIME {2}c$/),
      "select1",
      ...HEAD,
      "c  3",
      "b  2",
      "a  1",
    );
  });

  test.each([SUMS, "SELECT k, v AS n FROM s ORDER BY v DESC EMIT CHANGES"])(
    "over a file, is whole: %s",
    async (sql) => {
      const terminal = await flowInTerminal(logOf(keys(30)), FILE + sql);
      await terminal.holds("k     n", "───  ──", ...falling(39, 30));
    },
  );

  test("rows that are only inserted scroll, without _op", async () => {
    const terminal = await flowInTerminal(logOf("a,1\n"), `${LOG} SELECT k FROM s EMIT CHANGES`);
    await terminal.holds("k", "─", "a");
  });

  test.each([
    [{ args: "--format csv" }, /^insert,a,1$/],
    [{ args: "--format table" }, /insert {2}a {2}1$/],
    [{ args: "| cat" }, /insert\s+a\s+1$/],
    [{ term: "dumb" }, /insert {2}a {2}1$/],
  ])("with %o, gives the changes", async (options, last) => {
    const terminal = await flowInTerminal(logOf("a,1\n"), FILE + SUMS, options);
    await terminal.endsWith(expect.stringMatching(last));
  });

  test.skipIf(!HAS_PROC)("a job in the background draws nothing until it is brought forward", async () => {
    const place = logOf("a,1\n");
    const sql = `${LOG} ${SUMS} SELECT k, sum(v) FROM s GROUP BY k EMIT CHANGES INTO SINK 'text("out.txt")';`;
    writeFileSync(place.path("flow.js"), (await compile(sql)).javascript);
    const terminal = inTerminal(place, `set -m; '${process.execPath}' flow.js & read line; fg > /dev/null`);
    await eventually(() => expect(place.read("out.txt")).toContain("insert"));
    place.append("in.txt", "a,1\n");
    await eventually(() => expect(place.read("out.txt")).toContain("update"));
    expect(terminal.lines).toEqual([]);
    terminal.type("\r");
    await terminal.holds(...HEAD, "a  2");
  });

  test("after a restart with --state, shows the table before any event comes", async () => {
    const place = logOf("a,1\nb,2\n");
    for (const _ of [1, 2]) {
      const terminal = await flowInTerminal(place, LOG + SUMS, { args: "--state state 2> errors.txt" });
      await terminal.holds(...HEAD, "b  2", "a  1");
      terminal.type(KEYS.interrupt);
      await terminal.program.ended;
    }
  });
});

test("the live view has the current table and the firing alerts, also after a restart", async () => {
  const place = logOf("a,1\nb,2\na,4\n");
  const sql = `${LOG} ${SUMS} CREATE ALERT big AS SELECT k FROM s GROUP BY k HAVING sum(v) > 2;`;
  for (const _ of [1, 2]) {
    const flow = await startFlow(sql, { cwd: place.cwd, args: ["--http", "0", "--state", "state"] });
    await eventually(async () => {
      const { outputs } = await (await fetch(`${/live view at (\S+)/.exec(flow.stderr)[1]}report.json`)).json();
      expect(outputs.map(({ current }) => current)).toMatchObject([
        {
          kind: "changes",
          rowCount: 2,
          rows: [
            ["a", "5"],
            ["b", "2"],
          ],
        },
        { kind: "alert", rowCount: 1, rows: [[expect.any(String), expect.any(String), "a"]] },
      ]);
    });
    await flow.stop();
  }
});

test("the first rows are those of a full sort", () => {
  const random = randomSource(1);
  const order = ([a], [b]) => a - b;
  for (let round = 0; round < 200; round++) {
    const [rows, count] = [times(random.below(60), () => [random.below(30)]), random.below(12)];
    expect(firstRows(rows, count, order)).toEqual(rows.toSorted(order).slice(0, count));
  }
});

test("a frame fits any screen, and counts the rows that it leaves out", () => {
  const random = randomSource(2);
  const text = () => times(random.below(30), () => random.pick(["a", "語", "\x1b", "\n"])).join("");
  for (let round = 0; round < 300; round++) {
    const columns = times(1 + random.below(6), () => ({ name: `c${text()}`, type: "STRING", numeric: false }));
    const rows = times(random.below(20), () => columns.map(text));
    const size = { rows: 3 + random.below(20), columns: 40 + random.below(60) };
    const lines = frameOf(
      { title: undefined, snapshot: { kind: "changes", columns, rows, rowCount: rows.length } },
      size,
    );
    expect(lines.length).toBeLessThanOrEqual(size.rows);
    expect(lines.filter((line) => displayWidth(line) > size.columns || /\p{Cc}/u.test(line))).toEqual([]);
    const [footer, left = 0] = /^… (?:(\d+) more row)?/.exec(lines.at(-1)) ?? [];
    expect(lines.length - (footer ? 3 : 2) + Number(left)).toBe(rows.length);
  }
});
