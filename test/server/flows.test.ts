import { execFileSync } from "node:child_process";
import { closeSync, openSync, readdirSync, writeSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { isRunning } from "../../runtime/checkpoint/lock.js";
import { bodies, HAS_PROC, machine, rowsIn, TAILED, TIMED, timedRows } from "../support/flumebase.js";
import { linesOf } from "../support/folders.js";
import { LONG } from "../support/long-run.js";
import { modelMaster } from "../support/master.js";
import { eventually } from "../support/programs.js";
import { times } from "../support/random.js";
import { avroClient, dial, exchange, recording, sendBatch } from "../support/senders.js";
import { freePort } from "../support/servers.js";

test("flows share a port, each from when it began; a port that was named closes with its last flow", async () => {
  const shell = (await machine().server()).shell();
  const port = await freePort();
  const stream = (name) => `CREATE STREAM ${name} (n INT) FROM SOURCE 'collectorSource(${port})';`;
  expect(await shell.listen(`${stream("a")} ${stream("b")} SELECT n FROM a;`)).toBe(port);
  expect(await sendBatch(port, bodies(1))).toBe("OK");
  await shell.sees("1");
  expect(await shell.listen("SELECT n, host(), bin2str(#zone) FROM b;")).toBe(port);
  await sendBatch(port, [{ body: "2", headers: { host: "web1", zone: "z" } }]);
  await shell.sees("1", "flow 1\t2", "flow 2\t2\tweb1\tz");
  await shell.say("\\D 1");
  await sendBatch(port, bodies(3));
  await shell.sees("1", "flow 1\t2", "flow 2\t2\tweb1\tz", "flow 2\t3\t127.0.0.1\tnull");
  await shell.say("\\D 2");
  await expect(dial(port)).rejects.toThrow("ECONNREFUSED");
});

test("a taken port refuses the flow, and syslog is shared too", LONG, async () => {
  const server = await machine().server();
  const shell = server.shell();
  expect(await shell.say(`CREATE STREAM a (n INT) FROM SOURCE 'collectorSource(${server.at})'; SELECT n FROM a;`)).toBe(
    `error: cannot listen on 127.0.0.1:${server.at}: address already in use\nCREATE STREAM\n`,
  );
  const port = await shell.listen(
    "CREATE STREAM l (message STRING) FROM SOURCE 'syslogTcp(0)' EVENT FORMAT 'syslog'; SELECT message FROM l; SELECT priority() FROM l;",
  );
  await exchange(port, "<11>Mar  1 12:00:00 web1 app: down\n");
  await shell.sees("flow 1\tdown", "flow 2\tERROR");
});

test("a named pipe has one reader at a time", LONG, async () => {
  const place = machine();
  execFileSync("mkfifo", [place.path("pipe")]);
  const pipe = openSync(place.path("pipe"), "r+");
  const server = await place.server(["--allow-read=."]);
  const first = server.shell();
  first.child.stdin.write("CREATE STREAM p (n INT) FROM FILE 'pipe'; SELECT n FROM p;\n");
  writeSync(pipe, "1\n");
  await first.sees("1");
  expect((await server.script("SELECT n FROM p;")).stderr).toMatch(/error: flow 1 is reading the pipe .*pipe/);
  writeSync(pipe, "2\n3\n");
  closeSync(pipe);
  await first.sees("1", "2", "3");
});

test("with a master, a node is tapped once, and DROP STREAM and shutdown restore it", async () => {
  const original = { source: 'tail("a")', sink: 'text("b")' };
  const master = await modelMaster({ web1: { ...original }, web2: { ...original } });
  const server = await machine().server(master.args);
  const shell = server.shell();
  const stream = (node) => `CREATE STREAM ${node} (id INT) FROM NODE '${node}';`;
  const port = await shell.listen(
    `${stream("web1")} SELECT id FROM web1 WHERE id = 1; SELECT id FROM web1 WHERE id = 2;`,
  );
  const tapped = (at) => `[text("b"), agentBESink("127.0.0.1", ${at})]`;
  expect(master.nodes.web1.sink).toBe(tapped(port));
  await exchange(port, recording("thrift"));
  await shell.sees("flow 1\t1", "flow 2\t2");
  await shell.say("\\name 1 ones");
  expect(master.nodes.ones).toMatchObject({ sink: "null" });
  await shell.say("\\dname 1");
  expect(master.nodes.ones).toBe(undefined);
  await shell.say("\\D 1\nDROP STREAM web1;");
  expect(master.nodes.web1.sink).toBe(original.sink);
  await eventually(() => expect(shell.stderr).toContain("flow 2: ended"));

  expect(await shell.say(`${stream("web3")} SELECT * FROM web3;`)).toContain('no configuration for a node "web3"');
  const second = await shell.listen(`${stream("web2")} SELECT * FROM web2;\n\\D 3`);
  expect(master.nodes.web2.sink).toBe(tapped(second));
  await shell.say("\\shutdown!");
  expect(master.nodes.web2.sink).toBe(original.sink);
});

test("a slow watcher is told just how many rows it lost, and the flow's sink gets them all", LONG, async () => {
  const ROWS = 400_000;
  const place = machine({});
  const server = await place.server(["--allow-write=."]);
  const slow = server.shell();
  slow.child.stdout.pause();
  slow.child.stdin.end(
    `CREATE STREAM s (x STRING) FROM SOURCE 'asciisynth(${ROWS}, 10)'; SELECT '${"x".repeat(100)}' FROM s INTO SINK 'text("out", "delimited")';`,
  );
  await eventually(() => expect(server.stderr).toContain("flow 1: ended"));
  expect(linesOf(place.read("out")).length).toBe(ROWS);
  slow.child.stdout.resume();
  await slow.ended;
  const lost = [...slow.stderr.matchAll(/^flow 1: (\d+) rows? not shown/gm)].reduce(
    (sum, [, count]) => sum + Number(count),
    0,
  );
  expect([lost > 0, lost + rowsIn(slow.stdout).length, slow.code]).toEqual([true, ROWS, 1]);
});

describe.skipIf(!HAS_PROC)("one flow cannot take down another", () => {
  test("one that is killed resumes with its window, and its neighbour's process stays", async () => {
    const place = machine();
    const shell = (await place.server()).shell();
    const port = await shell.listen(
      `${TIMED} SELECT sum(n) FROM t OVER TUMBLE INTERVAL 1 MINUTE; SELECT n FROM t WHERE n = 4;`,
    );
    const neighbour = place.processes(2);
    await sendBatch(port, bodies("1000,a,1"));
    process.kill(place.processes(1)[0], "SIGKILL");
    await sendBatch(port, bodies("2000,a,2", "61000,a,4"));
    await eventually(() => expect(timedRows(shell).sort()).toEqual(["flow 1\t59999\t3", "flow 2\t61000\t4"]));
    expect(shell.stderr).toContain("flow 1: warning: the flow is down: its process ended with SIGKILL");
    expect(place.processes(2)).toEqual(neighbour);
  });

  test("the command of one that is killed goes with it", async () => {
    const place = machine({ "wait.cjs": "console.log(process.pid); setInterval(() => {}, 1000);" });
    const shell = place.shell();
    await shell.say(
      `CREATE STREAM s (pid INT) FROM SOURCE 'execStream("${process.execPath} wait.cjs")'; SELECT pid FROM s;`,
    );
    await eventually(() => expect(rowsIn(shell.stdout)).toHaveLength(1));
    process.kill(place.processes(1)[0], "SIGKILL");
    await eventually(() => expect(isRunning(Number(rowsIn(shell.stdout)[0]))).toBe(false));
    await shell.quit();
  });

  test("one that stands still is left behind at the spool's limit, and says what it has missed", LONG, async () => {
    const place = machine();
    const server = await place.server([
      "--set=flumebase.spool.size=1",
      "--set=flumebase.stall.time=3000",
      "--set=flumebase.save.time=50",
    ]);
    const shell = server.shell();
    const port = await shell.listen(`CREATE STREAM s (n INT, pad STRING) FROM SOURCE 'collectorSource(0)';
      SELECT n FROM s WHERE n = 0; SELECT n FROM s WHERE n % 10 = 0;`);
    process.kill(place.processes(1)[0], "SIGSTOP");
    const sender = await avroClient(port);
    for (const n of times(40, (index) => 40 - index - 1))
      expect(await sender.appendBatch(bodies(`${n},${"x".repeat(100_000)}`))).toBe("OK");
    await shell.sees(...[0, 10, 20, 30].map((n) => `flow 2\t${n}`));
    process.kill(place.processes(1)[0], "SIGCONT");
    await eventually(() => expect(rowsIn(shell.stdout)).toContain("flow 1\t0"));
    await eventually(() =>
      expect(shell.stderr).toMatch(/flow 1: warning: the flow stood still .* \d+ bytes of its events are gone/),
    );
    expect(shell.stderr).not.toContain("flow 2: warning");
  });

  test("one whose function never returns does not outlive a killed server", LONG, async () => {
    const module = 'export function spin(n: number) { console.log("spinning"); for (;;) n++; }';
    const place = machine({ "data.txt": "1\n", "spin.ts": module });
    const server = await place.server(["--allow-read=.", "--allow-functions"]);
    const shell = server.shell();
    await shell.say(
      `${TAILED} CREATE FUNCTION spin(INT) RETURNS INT FROM './spin.ts'; SELECT spin(id) FROM data; SELECT id FROM data;`,
    );
    await shell.sees("flow 2\t1");
    await eventually(() => expect(shell.stderr).toContain("flow 1: spinning"));
    await server.stop("SIGKILL");
    await eventually(() => expect(place.processes()).toEqual([]));
    await eventually(() => expect(shell.stderr).toContain("is lost"));
    await (await place.server()).stop();
    expect(readdirSync(place.path("tmp"))).toEqual([]);
  });
});
