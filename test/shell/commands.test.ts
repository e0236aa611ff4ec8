import { readdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { COMMANDS } from "../../shell/commands.js";
import { DATA, FILED, machine, rowsIn, TAILED } from "../support/flumebase.js";
import { jsonLines, linesOf } from "../support/folders.js";
import { LONG } from "../support/long-run.js";
import { eventually, execute, isFull } from "../support/programs.js";
import { times } from "../support/random.js";
import { freePort, webServer } from "../support/servers.js";

const LIST_HEAD = "Watch?\tFlowId\tStream\tQuery\n";
const UNWATCHED = "\\set flumebase.flow.autowatch=false";
const OPEN = ["--allow-read=.", "--allow-write=.", "--allow-network-sinks"];

describe.each(["embedded", "remote"])("in an environment that is %s", (kind) => {
  // The commands work alike in both, so `npm test` tries each in one of them.
  const [QUICK_IF_EMBEDDED, QUICK_IF_REMOTE] = kind === "embedded" ? [{}, LONG] : [LONG, {}];

  async function open(files) {
    const place = machine(files);
    return { place, shell: kind === "embedded" ? place.shell() : (await place.server(OPEN)).shell() };
  }

  test("\\f, \\w, \\u, \\d, \\D and DROP FLOW", QUICK_IF_REMOTE, async () => {
    const { place, shell } = await open({ "data.txt": "" });
    await shell.say(`${TAILED} ${UNWATCHED}\nSELECT id\n  FROM data; CREATE STREAM named AS SELECT name FROM data;`);
    const listed = (first, second) =>
      `${LIST_HEAD}${first}\t1\t\tSELECT id FROM data\n${second}\t2\tnamed\tCREATE STREAM named AS SELECT name FROM data\n`;
    expect(await shell.say("\\f")).toBe(listed("", ""));
    for (const [watch, unwatch, id] of [
      ["\\w", "\\u", 4],
      ["\\watch", "\\unwatch", 5],
    ]) {
      await shell.say(`${watch} 1`);
      expect(await shell.say("\\f")).toContain("  *\t1\t");
      place.append("data.txt", `${id},x\n`);
      await eventually(() => expect(rowsIn(shell.stdout).at(-1)).toBe(String(id)));
      await shell.say(`${unwatch} 1`);
      expect(await shell.say("\\f")).toBe(listed("", ""));
    }
    expect((await shell.say("\\d 1\n\\D 2\n\\f")).endsWith(LIST_HEAD)).toBe(true);
    await eventually(() => expect(shell.stderr.match(/^flow \d: dropped$/gm)).toHaveLength(2));
    expect(place.processes(2)).toEqual([]);
    expect(await shell.say("SELECT * FROM named;")).toContain("there is no stream named");
    expect(await shell.say("SELECT 1 FROM data; DROP FLOW 3; SHOW FLOWS;")).toContain(
      "Started flow: flow[mId=3]\nDROP FLOW\nFlowId  Stream  Query\n",
    );
    await eventually(() => expect(place.processes()).toEqual([]));
  });

  test("\\name, \\dname and DROP STREAM leave the flow running", QUICK_IF_EMBEDDED, async () => {
    const { shell } = await open();
    await shell.say(`${TAILED} ${UNWATCHED}\nCREATE STREAM foo AS SELECT id FROM data;`);
    expect(await shell.say("\\name 1\n\\dname 1\n\\name 1\n\\name 1 Baz\n\\name 1")).toBe(
      "foo\nRemoved stream name from flow 1\n(none)\nCreated stream 'baz' on flow 1\nbaz\n",
    );
    expect(await shell.say("DESCRIBE baz;")).toBe("baz (id INT)\n  AS SELECT id FROM data\n");
    expect(await shell.say('\\name 1 data\n\\name 1 a b\n\\name 1 "A b"\nDESCRIBE foo;')).toMatch(
      /^error: there is already a stream data\nerror: the name a b needs "double quotes"\n.*no stream or function foo.*Created stream 'A b'/s,
    );
    expect(await shell.say('DROP STREAM "A b";\n\\f')).toMatch(/^DROP STREAM\n.*\n\t1\t\tCREATE/);
    expect(await shell.say("SELECT id, id FROM data;\n\\name 2 twins")).toContain("flow 2 has two columns called id");
  });

  test(
    "\\sink moves a flow's rows and keeps its window; a sink that cannot open changes nothing",
    QUICK_IF_EMBEDDED,
    async () => {
      const { place, shell } = await open({ "data.txt": "1000,1\n", "full.txt": "mine" });
      const web = await webServer();
      await shell.say(`\\set flumebase.idle.time=600000
      \\set flumebase.slack.time=200
      CREATE STREAM s (ts TIMESTAMP, n INT) FROM SOURCE 'tail("data.txt")' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
      SELECT sum(n) AS total FROM s OVER TUMBLE INTERVAL 1 MINUTE;`);
      expect(await shell.say(`\\sink 1\n\\sink 1 text("out.json", "json")`)).toContain(
        'Flow 1 goes to console\nFlow 1 goes to text("out.json")\n',
      );
      place.append("data.txt", "2000,2\n61000,10\n");
      await eventually(() => expect(place.read("out.json")).toBe('{"total":3}\n'));
      expect(await shell.say("\\sink 1 full.txt")).toMatch(/error: .*full.txt is not empty/);
      expect(await shell.say("\\sink 1 nowhere/out.txt")).toContain(
        "error: cannot write nowhere/out.txt: no such file",
      );
      expect(await shell.say("\\sink 1 txet('x')")).toMatch(/^error: /m);
      expect(await shell.say(`SELECT n FROM s INTO SINK 'text("./out.json")';`)).toMatch(
        /error: flow 1 is writing .*out.json/,
      );
      expect(await shell.say(`\\sink 1 [text("also.txt"), text("./out.json", "json")]`)).toMatch(/^Flow 1 goes to \[/m);
      place.append("data.txt", "121000,100\n");
      await eventually(() => expect(jsonLines(place.read("out.json"))).toEqual([{ total: 3 }, { total: 10 }]));
      expect(await shell.say(`\\sink 1 ${web.url}/secret`)).toContain(`Flow 1 goes to http("${web.url}/…")`);
      place.append("data.txt", "181000,1\n");
      await eventually(() => expect(web.taken.map(({ body }) => String(body)).join()).toContain('{"total":100}'));
      expect(place.read("full.txt")).toBe("mine");
      expect(linesOf(shell.stdout).filter((line) => /^\d+\t/.test(line))).toEqual([
        "59999\t3",
        "119999\t10",
        "179999\t100",
      ]);
    },
  );

  test(
    "\\save writes a program with the definitions that the flow had, and replaces only a flow",
    QUICK_IF_EMBEDDED,
    async () => {
      const { place, shell } = await open();
      await shell.say(`${FILED} CREATE STREAM low AS SELECT * FROM data WHERE id < 3; SELECT upper(name) AS name FROM low;
      DROP STREAM data; CREATE STREAM data (other INT) FROM FILE 'none';`);
      expect(await shell.say("\\save 1 flow.js\n\\save 2 flow.js\n\\save 2 data.txt\n\\save 3 x.js")).toBe(
        "error: cannot write data.txt: it exists, and is not a flow\nerror: there is no flow 3\n" +
          "Saved flow 1 as flow.js\nSaved flow 2 as flow.js\n",
      );
      const { stdout } = await execute(process.execPath, ["flow.js", "--format=csv"], { cwd: place.cwd });
      expect([stdout, place.read("data.txt")]).toEqual(["name\nAARON\nBOB\n", DATA]);
    },
  );

  test("a flow that cannot start takes no id, and one that fails says so", QUICK_IF_EMBEDDED, async () => {
    const { shell } = await open({ "data.txt": DATA, "bad.gz": Buffer.from("1f8b08000000000000030102", "hex") });
    await shell.say(
      `${FILED} CREATE STREAM none (x INT) FROM FILE 'none'; CREATE STREAM bad (x INT) FROM FILE 'bad.gz';`,
    );
    expect(await shell.say("CREATE STREAM n AS SELECT * FROM none;")).toBe(
      "error: cannot read none: no such file or directory\n",
    );
    expect(await shell.say("CREATE STREAM n AS SELECT 1 / (id - 1) AS x FROM data;")).toMatch(
      /flow 1: warning: data.txt:1: .*division by zero.*flow\[mId=1\]/s,
    );
    expect(await shell.say("SELECT * FROM bad;")).toMatch(/flow 2: error: .*bad.gz/);
    expect(await shell.say("CREATE STREAM i (x INT) FROM FILE '-';")).toContain("has no standard input");
  });
});

test("\\set shows all, a prefix or a key, checks a value, and applies to later flows", async () => {
  const shell = machine({ "t.txt": "1000\n1500\n" }).shell();
  expect(linesOf(await shell.say("\\set")).length).toBeGreaterThan(30);
  expect(await shell.say("\\set flumebase.flume.master.")).toBe(
    "flumebase.flume.master.host = 'localhost'\nflumebase.flume.master.port = '35873'\n",
  );
  expect(
    await shell.say(
      "\\set flumebase.autoconnect\n\\set flumebase.flume.master.port=12345;\n\\set nope\n\\set io.x = 1",
    ),
  ).toBe(
    "flumebase.autoconnect = 'local'\nflumebase.flume.master.port = '12345'\nNo such property: nope\nio.x = '1'\n",
  );
  expect(await shell.say("\\set flumebase.slack.time=soon")).toContain(
    "must be a whole number of milliseconds, not 'soon'",
  );
  expect(await shell.say("\\set flumebase.slak.time=1")).toContain("did you mean flumebase.slack.time?");
  const count = "SELECT count(*) FROM t OVER RANGE INTERVAL 1 SECOND PRECEDING;";
  await shell.say(
    "CREATE STREAM t (ts TIMESTAMP) FROM FILE 't.txt' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');",
  );
  expect(await shell.say(count)).toMatch(/\n1000\t1\n1500\t2\n$/);
  expect(await shell.say(`\\set flumebase.aggregation.buckets=1\n${count}`)).toMatch(/\)\n1000\t2\n$/);
});

test("\\open, \\disconnect and \\shutdown!", async () => {
  const place = machine();
  const [server, closed] = [await place.server(OPEN), await freePort()];
  const shell = place.shell(["--connect=none"]);
  expect(await shell.say("SHOW STREAMS;")).toBe("error: not connected; use \\open local, or \\open HOST\n");
  await shell.say(`\\open local\n${TAILED} ${UNWATCHED}\nSELECT id FROM data;`);
  expect(await shell.say(`\\open 127.0.0.1 ${closed}\n\\name 1`)).toBe(
    `error: cannot connect to 127.0.0.1:${closed}: connection refused\n(none)\n`,
  );
  expect(await shell.say(`\\open 127.0.0.1 ${server.at}\nSHOW STREAMS;\n${FILED}`)).toBe("CREATE STREAM\n");
  expect(place.processes()).toEqual([]);
  expect(await shell.say("\\disconnect\n\\f")).toContain("not connected");
  expect(await shell.say(`\\set flumebase.remote.port=${server.at}\n\\open 127.0.0.1\nDESCRIBE data;`)).toContain(
    "data (id INT",
  );
  expect(await shell.say("\\shutdown!")).toBe("The environment has shut down\n");
  expect((await server.ended).code).toBe(0);
  expect(await shell.say("\\open local\n\\shutdown!\n\\f")).toContain("not connected");
  expect(readdirSync(place.path("tmp"))).toEqual([]);
});

test("\\h and help; list every command; \\q and exit; end a script", async () => {
  const place = machine();
  const { stdout, code } = await place.script("\\h\n\\q\nnonsense;");
  for (const { names } of COMMANDS) expect(stdout).toContain(`  ${names[0]}`);
  expect(await place.script("HELP ;\nexit;\nnonsense;")).toMatchObject({ stdout, code });
  expect(code).toBe(0);
  expect((await place.script("\\wach 1\n\\d\n\\d x\n\\f 1\n\\u 7")).stderr).toBe(
    `rtsql:1: error: there is no command \\wach; did you mean \\watch?
rtsql:2: error: write \\d flowId
rtsql:3: error: a flow's id is a number, not x; \\f lists them
rtsql:4: error: write \\f by itself
rtsql:5: error: there is no flow 7\n`,
  );
});

describe("a script", () => {
  test("goes on after a mistake, names its line, and exits 1", async () => {
    const { stdout, stderr, code } = await machine().script(
      `${FILED}\n\nSELECT\n nme FROM data;\nSELECT id FROM data LIMIT 1`,
    );
    expect([rowsIn(stdout), stderr.split("\n")[0], code]).toEqual([
      ["1"],
      "rtsql:4:2: error: there is no column nme",
      1,
    ]);
  });

  test("may be saved with a byte-order mark, CRLF or UTF-16, and is refused in another encoding", LONG, async () => {
    const place = machine();
    const text = "\ufeffCREATE STREAM s (\"zoë\" INT)\r\nFROM FILE 'x';\r\n\\set a=b\r\nDESCRIBE s\r\n";
    for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le")]) {
      expect((await place.script(bytes)).stdout).toMatch(/^CREATE STREAM\na = 'b'\ns \(zoë INT\)\n/);
    }
    expect((await place.script(Buffer.from("\n\nDESCRIBE zoë;", "latin1"))).stderr).toBe(
      "flumebase: line 3 of the script is not UTF-8; save it as UTF-8\n",
    );
  });

  test("loses no row of a file to a slow reader, and is quiet when its reader goes", LONG, async () => {
    const lines = times(300_000, (n) => `${n},${"x".repeat(100)}`);
    const place = machine({ "data.txt": lines.join("\n") });
    const shell = place.shell();
    shell.child.stdout.pause();
    shell.child.stdin.end(`${FILED} SELECT * FROM data;`);
    await eventually(() => expect(isFull(shell.child.stdout)).toBe(true));
    // The reader's slowness is the subject, and it counts from when rows have begun to wait.
    setTimeout(() => shell.child.stdout.resume(), 3000);
    await shell.ended;
    expect([shell.code, shell.stderr, rowsIn(shell.stdout).join() === lines.join().replaceAll(",x", "\tx")]).toEqual([
      0,
      "",
      true,
    ]);

    const cut = place.shell();
    cut.child.stdout.once("data", () => cut.child.stdout.destroy());
    cut.child.stdin.end(`${FILED} SELECT * FROM data;`);
    expect([(await cut.ended).code, cut.stderr, place.processes()]).toEqual([0, "", []]);
  });

  test("at its end, embedded flows give their open windows, to their readers too", async () => {
    const { stdout, code } = await machine().script(`${TAILED}
      CREATE STREAM counts AS SELECT count(*) AS n FROM data OVER SESSION INTERVAL 1 MINUTE; SELECT n * 10 FROM counts;`);
    expect([rowsIn(stdout).sort(), code]).toEqual([["flow 1\t3", "flow 2\t30"], 0]);
  });

  test("at its end, a slow sink gets every row, and a reader waits for a flow whose sink is down", LONG, async () => {
    const web = await webServer(() => new Promise((resolve) => setTimeout(resolve, 1500, 200)));
    const place = machine({ "data.txt": times(10, (id) => `${id},x\n`).join("") });
    const { stderr, code } = await place.script(`${TAILED} ${UNWATCHED}
      SELECT id FROM data INTO SINK 'http("${web.url}", batch=1)';
      CREATE STREAM down AS SELECT count(*) AS n FROM data OVER SESSION INTERVAL 1 MINUTE INTO SINK 'flumeAvro("127.0.0.1", ${await freePort()})';
      SELECT sum(n) FROM down OVER SESSION INTERVAL 1 MINUTE INTO SINK 'text("sum", "delimited")';`);
    expect([web.taken.length, place.read("sum"), code]).toEqual([10, "10\n", 1]);
    expect(stderr.match(/.*error.*/g)).toEqual(["flow 2: error: it was stopped before it had delivered all its rows"]);
  });

  test("fails with a flow that it does not watch", async () => {
    const place = machine({ "bad.gz": Buffer.from("1f8b08000000000000030102", "hex") });
    const { stderr, code } = await place.script(
      `${UNWATCHED}\nCREATE STREAM s (x INT) FROM FILE 'bad.gz'; SELECT x FROM s;`,
    );
    expect([stderr, code]).toEqual([expect.stringMatching(/^flow 1: error: .*bad.gz/), 1]);
  });

  test(
    "may bring a function, whose faults point at its declaration, at once or when its module has changed",
    LONG,
    async () => {
      const place = machine({ "data.txt": DATA, "f.ts": "export const twice = (n: number) => 2 * n;" });
      const shell = place.shell();
      const declaration = (path) => `CREATE FUNCTION twice(INT) RETURNS INT FROM '${path}';`;
      expect(await shell.say(declaration("./g.ts"))).toContain("error: cannot bundle this module");
      expect(rowsIn(await shell.say(`${FILED} ${declaration("./f.ts")} SELECT twice(id) FROM data;`))).toEqual([
        "2",
        "4",
        "6",
      ]);
      writeFileSync(place.path("f.ts"), "export {};");
      expect(await shell.say("SELECT twice(id) FROM data;")).toContain(
        "error: ./f.ts exports no twice\n  1 | CREATE FUNCTION twice",
      );
    },
  );
});
