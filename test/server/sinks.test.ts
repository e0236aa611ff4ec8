import { expect, test } from "vitest";
import { bodies, DATA, FILED, HAS_PROC, machine, PORTED, TAILED } from "../support/flumebase.js";
import { LONG, oneIn, sampled } from "../support/long-run.js";
import { eventually } from "../support/programs.js";
import { sendBatch } from "../support/senders.js";
import { freePort, webServer } from "../support/servers.js";

const UNWATCHED = ["--set=flumebase.flow.autowatch=false"];
const into = (name) => `INTO SINK 'text("${name}", "delimited")'`;

test("a query does not replace the rows of an earlier one", async () => {
  const place = machine();
  const { stderr, code } = await place.script(
    `${FILED} SELECT id FROM data WHERE id < 3 ${into("out")}; SELECT id FROM data WHERE id = 3 ${into("./out")};`,
  );
  expect([place.read("out"), code]).toEqual(["1\n2\n", 1]);
  expect(stderr).toMatch(/error: .*out holds the rows of flow 1, and would be overwritten/);
});

test("a query does not replace what another is reading, but may write what another waits for", async () => {
  const place = machine();
  const shell = place.shell(UNWATCHED);
  await shell.say(`${TAILED} CREATE STREAM few AS SELECT id FROM data LIMIT 9;`);
  expect(await shell.say(`SELECT id FROM few ${into("data.txt")};`)).toContain("data.txt is an input of flow 1");
  expect(place.read("data.txt")).toBe(DATA);
  await shell.say(`CREATE STREAM later (id INT) FROM SOURCE 'tail("later")'; SELECT id FROM later;\n\\w 2
    SELECT id FROM data ${into("later")};`);
  await shell.sees("1", "2", "3");
});

sampled([`FILE 'logs/*.log'`, `SOURCE 'tailDir("logs", ".*log")'`], oneIn(2))(
  "nor a file that another finds through %s",
  async (source) => {
    const place = machine({ "data.txt": DATA, "logs/a.log": "7\n", "logs/b.txt": "8\n" });
    const shell = place.shell(UNWATCHED);
    await shell.say(`${TAILED} CREATE STREAM logs (id INT) FROM ${source};
      SELECT id FROM logs UNION ALL SELECT id FROM data;`);
    expect(await shell.say(`SELECT id FROM data ${into("logs/a.log")};`)).toContain("a.log is an input of flow 1");
    expect(place.read("logs/a.log")).toBe("7\n");
    await shell.say(`SELECT id FROM data ${into("logs/b.txt")};`);
    await eventually(() => expect(place.read("logs/b.txt")).toBe("1\n2\n3\n"));
  },
);

test("\\sink keeps the query's EVENT FORMAT", async () => {
  const place = machine();
  const shell = place.shell();
  const port = await shell.listen(`${PORTED} SELECT n FROM s INTO SINK 'text("a")' EVENT FORMAT 'json';\n\\sink 1 b`);
  await sendBatch(port, bodies(1));
  await eventually(() => expect(place.read("b")).toBe('{"n":1}\n'));
});

test("rows that a sink had not taken when it was removed are not given up in silence", LONG, async () => {
  const web = await webServer(() => 503);
  const shell = machine().shell();
  await shell.say(`${TAILED} SELECT id FROM data INTO SINK 'http("${web.url}")';`);
  await shell.sees("1", "2", "3");
  await shell.say("\\sink 1 console");
  await shell.quit();
  expect(shell.stderr).toContain("flow 1: error: no sink has taken 3 rows");
});

test.skipIf(!HAS_PROC)("\\sink after a crash gives each row to one file", LONG, async () => {
  const place = machine();
  const shell = place.shell([...UNWATCHED, "--set=flumebase.save.time=600000"]);
  const port = await shell.listen(`${PORTED} SELECT n FROM s ${into("a")};`);
  for (const n of [1, 2, 3]) await sendBatch(port, bodies(n));
  await eventually(() => expect(place.read("a")).toBe("1\n2\n3\n"));
  process.kill(place.processes(1)[0], "SIGKILL");
  await shell.say('\\sink 1 text("b", "delimited")');
  await sendBatch(port, bodies(4));
  await eventually(() => expect(place.read("b")).toContain("4\n"));
  expect(place.read("a") + place.read("b")).toBe("1\n2\n3\n4\n");
});

test("of two flows that are sent to one file at the same moment, one is refused", LONG, async () => {
  const server = await machine().server(["--allow-write=."]);
  const shells = [server.shell(), server.shell()];
  await shells[1].say("\\f");
  await shells[0].say(`${PORTED} SELECT n FROM s; SELECT n FROM s;`);
  const answers = await Promise.all(shells.map((shell, index) => shell.say(`\\sink ${index + 1} out`)));
  expect(answers.map((answer) => /is writing|goes to/.exec(answer)[0]).sort()).toEqual(["goes to", "is writing"]);
});

test("a server's flow serves its rows for Prometheus, behind the collector ports' allow-list", async () => {
  const allowing = (address) => ["--allow-network-sinks", `--set=flumebase.collector.allow=${address}`];
  for (const [address, answer] of [
    ["127.0.0.1", /^n 3$/m],
    ["192.0.2.1", /not in --allow/],
  ]) {
    const port = await freePort();
    const shell = (await machine().server(["--allow-read=.", ...allowing(address)])).shell(UNWATCHED);
    await shell.say(`${TAILED} SELECT count(*) AS n FROM data EMIT CHANGES INTO SINK 'prometheus(${port})';`);
    await eventually(async () =>
      expect(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).toMatch(answer),
    );
    expect(await shell.say(`\\sink 1 alertmanager("http://127.0.0.1:1")`)).toContain("write CREATE ALERT");
  }
});
