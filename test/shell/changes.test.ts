import { describe, expect, test } from "vitest";
import { translate } from "../../compiler/index.js";
import { complete } from "../../shell/completion.js";
import { inTerminal } from "../support/flow-terminal.js";
import { machine } from "../support/flumebase.js";
import { compileError, eventually, FLUMEBASE } from "../support/programs.js";
import { times } from "../support/random.js";
import { HAS_SCRIPT, KEYS } from "../support/terminal.js";

const LOG = `CREATE STREAM s (k STRING, v INT) FROM SOURCE 'tail("in.txt")';`;
const SUMS = "SELECT k, sum(v) AS n FROM s GROUP BY k ORDER BY n DESC EMIT CHANGES";
const BIG = "SELECT k FROM s GROUP BY k HAVING sum(v) BETWEEN 3 AND 9 FOR INTERVAL 1 SECOND";
const HEAD = ["k  n", "─  ─"];
const PROMPT = "rtsql>";
const SHELL = `'${process.execPath}' '${FLUMEBASE}' shell`;
const SERVED = ["--state=state", "--allow-read=.", "--http=0"];
const logOf = (text) => machine({ "in.txt": text });

async function shellIn(place, args = "", options = {}) {
  const terminal = inTerminal(place, `exec ${SHELL} ${args}`, { columns: 100, rows: 18, ...options });
  await terminal.endsWith(PROMPT);
  return terminal;
}

describe.skipIf(!HAS_SCRIPT)("at a terminal", () => {
  test("a table is redrawn above what is typed, and is left on the screen once", async () => {
    const place = logOf("a,1\nb,2\n");
    const terminal = await shellIn(place);
    terminal.type(`${LOG}\r${SUMS};\r`);
    const started = "Started flow: flow[mId=1]";
    await terminal.endsWith(started, ...HEAD, "b  2", "a  1", PROMPT);
    terminal.type("SHOW ALE");
    place.append("in.txt", "a,4\n");
    const table = [...HEAD, "a  5", "b  2"];
    await terminal.endsWith(started, ...table, `${PROMPT} SHOW ALE`);
    terminal.type(KEYS.tab);
    await terminal.endsWith(started, ...table, `${PROMPT} SHOW ALERT`);
    terminal.type("S\r");
    await terminal.endsWith(started, `${PROMPT} SHOW ALERTS`, ...table, "    ->");
    terminal.type(";\r\\name 1\r");
    await terminal.endsWith("(none)", ...table, PROMPT);
    terminal.type(KEYS.interrupt);
    await terminal.endsWith(...table, "No longer watching flow 1; \\w watches again", PROMPT);
    expect(terminal.lines.filter((line) => line === HEAD[0])).toHaveLength(1);
  });

  test("a table over a file is whole, and a live one fits the screen and follows it", async () => {
    const terminal = await shellIn(logOf(times(30, (at) => `k${10 + at},${10 + at}\n`).join("")));
    const rows = ["k     n", "───  ──", ...times(30, (at) => `k${39 - at}  ${39 - at}`)];
    terminal.type(`CREATE STREAM s (k STRING, v INT) FROM FILE 'in.txt'; ${SUMS};\r`);
    await terminal.endsWith("Started flow: flow[mId=1]", ...rows, PROMPT);
    terminal.type(`DROP STREAM s; ${LOG} ${SUMS};\r`);
    await terminal.endsWith("Started flow: flow[mId=2]", ...rows.slice(0, 11), "… 21 more rows", PROMPT);
    await terminal.resize(100, 24);
    await terminal.endsWith("Started flow: flow[mId=2]", ...rows.slice(0, 15), "… 17 more rows", PROMPT);
    terminal.type(KEYS.end);
    await terminal.endsWith(...rows.slice(0, 20), "… 12 more rows", "Goodbye");
    expect(terminal.lines.filter((line) => line === rows[0])).toHaveLength(2);
  });

  test("a script whose output is a terminal gets the table too", async () => {
    const place = machine({ "in.txt": "a,1\n", "live.sql": `${LOG} ${SUMS};\n` });
    const terminal = inTerminal(place, `cat live.sql - | ${SHELL}`);
    await terminal.endsWith(...HEAD, "a  1");
    place.append("in.txt", "b,2\n");
    await terminal.holds("CREATE STREAM", "Started flow: flow[mId=1]", ...HEAD, "b  2", "a  1");
  });

  test("one who watches a server's flows late gets the table, and the alerts that are firing", async () => {
    const place = logOf("a,1\nb,3\n");
    const server = await place.server(SERVED);
    const starter = server.shell();
    await starter.say(`${LOG} ${SUMS}; CREATE ALERT big AS ${BIG};`);
    await eventually(() => expect(starter.stdout).toContain("firing"));
    const terminal = await shellIn(place, `--connect=127.0.0.1:${server.at}`, { columns: 120 });
    terminal.type("\\w 1\r");
    await terminal.endsWith(...HEAD, "b  3", "a  1", PROMPT);
    terminal.type("\\w 2\r");
    await terminal.endsWith(expect.stringMatching(/firing .* b$/), "flow 1", ...HEAD, "b  3", "a  1", PROMPT);
  });
});

test("a server keeps changes and alerts across a restart, for watchers, readers and its pages", async () => {
  const place = logOf("a,1\nb,3\n");
  const first = await place.server(SERVED);
  const starter = first.shell();
  await starter.say(`${LOG} CREATE STREAM sums AS ${SUMS}; CREATE ALERT big AS ${BIG};`);
  await eventually(() => expect(starter.stdout).toContain("firing"));
  await first.stop();

  const server = await place.server(SERVED);
  const shell = server.shell();
  expect(await shell.say("SHOW ALERTS;")).toMatch(
    new RegExp(`^big \\(_state .*\\)\n  AN ALERT AS ${BIG.replace(/[()]/g, ".")}\n$`),
  );
  expect(await shell.say("DESCRIBE sums;")).toContain(`  AS ${SUMS}\n`);
  const url = await server.url();
  const get = async (path) => (await fetch(`${url}${path}report.json`)).json();
  await eventually(async () => expect((await get("")).flows.map(({ firing }) => firing)).toEqual([0, 1]));
  await eventually(async () =>
    expect((await get("flows/1/")).outputs[0].current.rows).toEqual([
      ["b", "3"],
      ["a", "1"],
    ]),
  );

  await shell.say("\\w 1");
  const table = ["insert\tb\t3", "insert\ta\t1"];
  await shell.sees(...table);
  await shell.say("SELECT _state, k FROM big; SELECT _op, n FROM sums WHERE k = 'b';");
  place.append("in.txt", "b,10\n");
  await shell.sees(...table, "flow 1\tupdate\tb\t13", "flow 3\tresolved\tb", "flow 4\tupdate\t13");

  expect(await shell.say("DROP ALERT sums;")).toContain("there is no alert sums");
  expect(await shell.say("DROP ALERT big;")).toContain("DROP ALERT\n");
  await eventually(async () => expect((await get("")).flows.map(({ id }) => id)).toEqual([1, 4]));
  expect(await shell.say("SHOW ALERTS;")).not.toContain("big (");
});

test("in a script, DROP ALERT ends the alert's flow and frees its name", () => {
  const { plan } = translate(`${LOG} CREATE ALERT a AS ${BIG}; DROP ALERT a; CREATE ALERT a AS SELECT v FROM s;`);
  const outputs = plan.nodes.filter(({ kind }) => kind === "output");
  expect(outputs.map(({ name, columns }) => [name, columns.at(-1).name])).toEqual([["a", "v"]]);
});

test.each([
  ["DROP ALERT s", "it is a stream, which DROP STREAM drops"],
  [`CREATE ALERT big AS ${BIG}; DROP ALERT bigg`, "did you mean big?"],
  [`CREATE ALERT a AS ${BIG}; SELECT k FROM a; DROP ALERT a`, "DROP FLOW 2 first"],
  [`CREATE ALERT a AS ${BIG}; CREATE ALERT a AS ${BIG}`, "DROP ALERT it first"],
  ["CREATE ALERT a SELECT k FROM s", "write CREATE ALERT name AS"],
  ["CREATE ALERT a AS SELECT k FROM s WHERE v > 1 FOR 5 MINUTES", "like INTERVAL 5 MINUTES"],
  ["CREATE ALERT a AS SELECT k FROM s FOR 5 MINUTES", "like INTERVAL 5 MINUTES"],
  ["CREATE ALERT a AS SELECT k FROM s EMIT CHANGES", "an alert needs none"],
  [`${SUMS} EVERY 5 SECONDS`, "like INTERVAL 5 MINUTES"],
  [`${SUMS} FOR INTERVAL 5 SECONDS`, "FOR INTERVAL is for CREATE ALERT"],
  ["SELECT k FROM s WHERE v > 1 FOR INTERVAL 5 SECONDS", "FOR INTERVAL is for CREATE ALERT"],
  ["SELECT k FROM s EMIT CHANGES ORDER BY k", "EMIT CHANGES, INTO SINK"],
  ["SELECT k FROM s EMIT FINAL", "EMIT CHANGES ends the outermost query"],
  ["SELECT k FROM s WHERE v > 1 EMIT FINAL", "EMIT CHANGES ends the outermost query"],
  [`SELECT * FROM (${SUMS})`, "EMIT CHANGES ends the outermost query"],
  ["SELECT k FROM s INTO SINK 'null' EMIT CHANGES", "before any INTO SINK"],
])("%s gets a hint", (sql, hint) => {
  expect(compileError(`${LOG} ${sql}`).message).toContain(hint);
});

test("the new words, and the names of alerts, are completed", () => {
  const streams = [
    { name: "big", columns: [], alert: true },
    { name: "bits", columns: [] },
  ];
  const after = (line) => complete(line, "", { streams, functions: [] })[0];
  expect([after("DROP ALERT b"), after("select 1 emit c"), after("CREATE ALE")]).toEqual([
    ["big"],
    ["changes"],
    ["ALERT", "ALERTS"],
  ]);
});
