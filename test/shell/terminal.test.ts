import { readdirSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { machine, TAILED } from "../support/flumebase.js";
import { LONG } from "../support/long-run.js";
import { eventually } from "../support/programs.js";
import { HAS_SCRIPT, KEYS, openTerminal } from "../support/terminal.js";

const PROMPT = "rtsql>";
const FURTHER = "    ->";
/** Random text has commas in it, which would get a warning at any moment. */
const WHOLE = "EVENT FORMAT 'regex' PROPERTIES ('regex' = '(.*)')";
const TIME_RULE = "─".repeat(23);
const NAMES = ["time (UTC)               name", `${TIME_RULE}  ─────`, "TIME  aaron", "TIME  bob", "TIME  cindy"];

async function watchingNames(options) {
  const place = machine();
  const terminal = await openTerminal(place, options);
  await terminal.enter(TAILED, "CREATE STREAM", PROMPT);
  await terminal.enter("SELECT name FROM data;", "Started flow: flow[mId=1]", ...NAMES, PROMPT);
  return { place, terminal };
}

describe.skipIf(!HAS_SCRIPT)("at a terminal", () => {
  test("the Quick Start of FlumeBase's guide", async () => {
    const place = machine({ "data.txt": "1,aaron,purple,42\n2,bob,blue,11\n3,cindy,green,312\n" });
    const terminal = await openTerminal(place, { columns: 200 });
    await terminal.enter("CREATE STREAM data(id int, name string, favcolor string,", FURTHER);
    await terminal.enter(
      `luckynumber int) FROM LOCAL SOURCE 'tail("${place.path("data.txt")}")';`,
      "CREATE STREAM",
      PROMPT,
    );
    await terminal.enter(
      "SELECT * FROM data;",
      "Started flow: flow[mId=1]",
      "time (UTC)               id  name   favcolor  luckynumber",
      `${TIME_RULE}  ──  ─────  ────────  ───────────`,
      "TIME   1  aaron  purple             42",
      "TIME   2  bob    blue               11",
      "TIME   3  cindy  green             312",
      PROMPT,
    );
    place.append("data.txt", "4,dave,orange,611\n");
    await terminal.shows("TIME   4  dave   orange            611", PROMPT);
    await terminal.enter("\\d 1", "flow 1: dropped", PROMPT);
    await terminal.enter(
      "SELECT favcolor FROM data WHERE luckynumber = 42;",
      "Started flow: flow[mId=2]",
      "time (UTC)               favcolor",
      `${TIME_RULE}  ────────`,
      "TIME  purple",
      PROMPT,
    );
    place.append("data.txt", "5,eve,red,41\n6,fay,teal,42\n");
    await terminal.shows("TIME  purple", "TIME  teal", PROMPT);
    await terminal.enter("\\q", "Goodbye", "");
    expect((await terminal.program.ended).code).toBe(0);
    expect([place.processes(), readdirSync(place.path("tmp"))]).toEqual([[], []]);
  });

  test("a mistake gets the compiler's message, \\c and Ctrl-C discard, and the shell goes on", async () => {
    const { terminal } = await watchingNames();
    await terminal.enter("SELECT id,", FURTHER);
    await terminal.enter(
      "nme FROM data;",
      "rtsql:2:1: error: there is no column nme",
      "  2 | nme FROM data",
      "    | ^^^",
      "  hint: did you mean name?",
      PROMPT,
    );
    await terminal.enter("SELECT something where I made a 'typo", FURTHER);
    await terminal.enter("and then continued \\c", PROMPT);
    await terminal.enter("SELECT", FURTHER);
    terminal.type(`half${KEYS.interrupt}`);
    await terminal.shows(`${FURTHER} half^C`, PROMPT);
    await terminal.enter(
      "\\f",
      "Watch?  FlowId  Stream  Query",
      "  *     1               SELECT name FROM data",
      PROMPT,
    );
    terminal.type(KEYS.end);
    await terminal.shows(PROMPT, "Goodbye", "");
    expect((await terminal.program.ended).code).toBe(0);
  });

  test("rows come above a line that is being typed, though it wraps and the cursor is inside it", async () => {
    const { place, terminal } = await watchingNames({ columns: 40 });
    const [head, tail] = [
      "SELECT id FROM data WHERE name <> 'a name that takes the line round",
      "' AND id = 4 LIMIT 1;",
    ];
    terminal.type(head + tail + KEYS.left.repeat(tail.length));
    await terminal.shows("TIME  cindy", `${PROMPT} ${head}${tail}`);
    for (const name of ["dave", "\x1b[2Jeve"]) {
      place.append("data.txt", `9,${name}\n`);
      await terminal.shows(`TIME  ${name.replace("\x1b", "\\u001b")}`, `${PROMPT} ${head}${tail}`);
    }
    terminal.type(" twice");
    await terminal.shows(...NAMES, "TIME  dave", "TIME  \\u001b[2Jeve", `${PROMPT} ${head} twice${tail}`);
  });

  test("lines that are pasted, or typed while a statement runs, are carried out in turn", async () => {
    const terminal = await openTerminal(machine());
    terminal.type(`${TAILED}\rSELECT\tname\rFROM data LIMIT 1;\rDESCRIBE length;\r`);
    const wanted = ["CREATE STREAM", "Started flow: flow[mId=1]", "TIME  aaron", "length ((STRING) -> INT)"];
    await eventually(() => expect(terminal.lines).toEqual(expect.arrayContaining(wanted)));
  });

  test("quitting says which flow is cut short", LONG, async () => {
    const terminal = await openTerminal(machine(), { args: "--set flumebase.flow.autowatch=false" });
    await terminal.enter(
      `CREATE STREAM s (x STRING) FROM SOURCE 'asciisynth(${2 ** 50})' ${WHOLE};`,
      "CREATE STREAM",
      PROMPT,
    );
    await terminal.enter(`SELECT x FROM s WHERE x = '' INTO SINK 'text("out")';`, "Started flow: flow[mId=1]", PROMPT);
    await terminal.enter("\\q", "flow 1: error: it was stopped before it had delivered all its rows", "Goodbye", "");
  });

  test("a flood leaves the user able to type, is counted, and ends with Ctrl-C", LONG, async () => {
    const terminal = await openTerminal(machine());
    await terminal.enter(
      `CREATE STREAM s (x STRING) FROM SOURCE 'asciisynth(0, 20)' ${WHOLE};`,
      "CREATE STREAM",
      PROMPT,
    );
    terminal.type("SELECT 1 AS one FROM s;\r");
    const has = (pattern) =>
      eventually(() => expect(terminal.lines.filter((line) => pattern.test(line))).not.toEqual([]));
    await has(/^flow 1: \d+ rows not shown, since they came too fast; Ctrl-C stops watching$/);
    terminal.type("\\name 1\r");
    await has(/^\(none\)$/);
    terminal.type(KEYS.interrupt);
    await has(/^No longer watching flow 1/);
    terminal.type("\\f\r");
    await has(/^ {8}1 +SELECT 1 AS one FROM s$/);
  });

  test("Tab completes keywords, streams, columns, functions and commands", async () => {
    const { terminal } = await watchingNames();
    await terminal.complete("sel", `${PROMPT} select`);
    await terminal.complete(" upp", `${PROMPT} select upper`);
    await terminal.complete("(na", `${PROMPT} select upper(name`);
    await terminal.complete(") FRO", `${PROMPT} select upper(name) FROM`);
    await terminal.complete(" d", `${PROMPT} select upper(name) FROM data`);
    terminal.type(KEYS.erase);
    await terminal.shows(PROMPT);
    await terminal.complete("\\shu", `${PROMPT} \\shutdown!`);
  });

  test("the history has whole statements, in this shell and the next", async () => {
    const place = machine();
    const first = await openTerminal(place);
    await first.enter("DESCRIBE -- which?", FURTHER);
    await first.enter("  length;", "length ((STRING) -> INT)", PROMPT);
    first.type(KEYS.up);
    await first.shows(`${PROMPT} DESCRIBE length;`);
    first.type(`${KEYS.erase}exit;\r`);
    await first.program.ended;
    expect(statSync(place.path(".flumebase_history")).mode & 0o777).toBe(0o600);
    const second = await openTerminal(place);
    second.type(`${KEYS.up}${KEYS.up}\r`);
    await second.shows(`${PROMPT} DESCRIBE length;`, "length ((STRING) -> INT)", PROMPT);
  });

  test("a terminal that goes away takes the embedded flows with it", async () => {
    const { place, terminal } = await watchingNames();
    await terminal.program.stop("SIGKILL");
    await eventually(() => expect([place.processes(), readdirSync(place.path("tmp"))]).toEqual([[], []]));
  });
});
