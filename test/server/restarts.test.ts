import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { bodies, DATA, HAS_PROC, machine, PORTED, TAILED } from "../support/flumebase.js";
import { linesOf, ROOT } from "../support/folders.js";
import { LONG } from "../support/long-run.js";
import { modelMaster } from "../support/master.js";
import { eventually } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { sendBatch } from "../support/senders.js";
import { freePort } from "../support/servers.js";

const KEPT = ["--state=state", "--allow-read=.", "--allow-write=."];
const UNWATCHED = "\\set flumebase.flow.autowatch=false\n";
const FORMATS = join(ROOT, "test/server/formats");
const into = (name) => `INTO SINK 'text("${name}", "delimited")'`;

test("one client starts a flow and quits, and another watches it, through a kill of the server", async () => {
  const place = machine();
  const first = await place.server(KEPT);
  const started = await first.script(
    `${UNWATCHED}${TAILED} CREATE STREAM names AS SELECT name FROM data ${into("out")};`,
  );
  expect(started.stdout).toContain("Started flow: flow[mId=1]");
  await eventually(() => expect(linesOf(place.read("out"))).toHaveLength(3));
  const watcher = first.shell();
  await watcher.say("\\w 1");
  place.append("data.txt", "4,dave\n");
  await watcher.sees("dave");

  expect(place.processes().length).toBe(Number(HAS_PROC));
  await first.stop("SIGKILL");
  await eventually(() => expect(place.processes()).toEqual([]));
  place.append("data.txt", "5,eve\n");
  const second = await place.server(KEPT);
  await eventually(() => expect(linesOf(place.read("out"))).toHaveLength(5));
  await watcher.say(`\\open 127.0.0.1 ${second.at}\n\\w 1`);
  place.append("data.txt", "6,fay\n");
  await watcher.sees("dave", "fay");
  expect(await watcher.say(`${UNWATCHED}SELECT * FROM names;\n\\name 1`)).toContain(
    "Started flow: flow[mId=2]\nnames\n",
  );
  expect((await second.stop()).code).toBe(0);
  expect([place.processes(), place.read("out")]).toEqual([[], "aaron\nbob\ncindy\ndave\neve\nfay\n"]);
});

test.skipIf(!HAS_PROC)(
  "through kills of the server and of flows, a port, a window and its reader give each row once",
  LONG,
  async () => {
    const [random, place] = [randomSource(1), machine({})];
    let server = await place.server(KEPT);
    const port = await server.shell().listen(`${UNWATCHED}\\set flumebase.idle.time=600000
    CREATE STREAM t (ts TIMESTAMP, n INT) FROM SOURCE 'collectorSource(0)' EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts');
    SELECT n FROM t ${into("all")};
    CREATE STREAM sums AS SELECT sum(n) AS total FROM t OVER TUMBLE INTERVAL 10 SECONDS;
    SELECT total FROM sums ${into("sums")};`);
    let sent = 0;
    const send = async (count) => {
      expect(
        await sendBatch(port, bodies(...times(count, (index) => `${1000 * (sent + index)},${sent + index}`))),
      ).toBe("OK");
      sent += count;
    };
    for (let round = 0; round < Number(process.env.SERVER_KILLS ?? 8); round++) {
      for (let batches = 1 + random.below(6); batches > 0; batches--) {
        await send(1 + random.below(40));
        // Nothing is waited for here: the pause makes each kill fall at another point between two saves.
        await new Promise((resolve) => setTimeout(resolve, random.pick([0, 5, 50, 600])));
      }
      const victims = place.processes().filter(() => random.chance(0.6));
      if (random.chance(0.7)) {
        await server.stop("SIGKILL");
        server = undefined;
      }
      for (const pid of victims) {
        try {
          process.kill(pid, "SIGKILL");
        } catch {}
      }
      server ??= await place.server(KEPT);
    }
    await send(12 - (sent % 10));
    const sums = times(Math.floor(sent / 10), (window) => String(100 * window + 45));
    await eventually(() => expect(linesOf(place.read("sums")), server.stderr).toEqual(sums), 100_000);
    await eventually(() => expect(linesOf(place.read("all"))).toEqual(times(sent, String)), 100_000);
    await server.stop();
    expect(place.processes()).toEqual([]);
  },
);

test("after a crash a node has one tap, and is restored even if no flow reads it", LONG, async () => {
  const master = await modelMaster({ web1: { source: 'tail("a")', sink: "null" } });
  const place = machine({});
  const first = await place.server([...KEPT, ...master.args, "--set=flumebase.flume.collector.port.min=45600"]);
  await first.script("CREATE STREAM s (id INT) FROM NODE 'web1'; SELECT * FROM s;\n\\D 1");
  const tapped = master.nodes.web1.sink;
  await first.stop("SIGKILL");
  const second = await place.server([...KEPT, ...master.args]);
  await eventually(() => expect(second.stderr).toContain("attached to the node web1"));
  expect([tapped, master.nodes.web1.sink]).toEqual([expect.stringContaining("agentBESink"), tapped]);
  await second.stop();
  expect(master.nodes.web1.sink).toBe("null");
});

test("a flow that cannot resume is kept, says why, and goes on when it can", LONG, async () => {
  const place = machine({ "logs/data.txt": DATA });
  const first = await place.server(KEPT);
  await first.script(
    `${UNWATCHED}CREATE STREAM d (id INT) FROM SOURCE 'tailDir("logs")'; SELECT id FROM d ${into("out")};`,
  );
  await first.stop();
  const closed = await place.server(["--state=state"]);
  await eventually(async () =>
    expect((await closed.script("\\f")).stderr).toMatch(/^flow 1 is not running: a query may not write/),
  );
  await closed.stop();
  renameSync(place.path("logs"), place.path("away"));
  const last = await place.server(KEPT);
  await eventually(() => expect(last.stderr).toContain("the flow is down: cannot tail logs"));
  renameSync(place.path("away"), place.path("logs"));
  place.append("logs/data.txt", "4\n");
  await eventually(() => expect(place.read("out")).toBe("1\n2\n3\n4\n"));
});

test(
  "a folder that is in use, damaged, of a later release or without its catalog is refused, and left as it is",
  LONG,
  async () => {
    const place = machine();
    const server = await place.server(KEPT);
    const port = await server.shell().listen(`${PORTED} SELECT n FROM s;`);
    for (const n of [1, 2]) await sendBatch(port, bodies(n));
    const refusal = async () => {
      const { code, stderr } = await place.run(["server", "--port=0", ...KEPT]);
      return code === 1 && stderr;
    };
    expect(await refusal()).toMatch(/is in use by process \d+. Stop that server/);
    await server.stop();

    const files = ["state/catalog.json", "state/spools/1/events-0"].map(place.path);
    const [catalog, spool] = files.map((path) => readFileSync(path, "latin1"));
    const cases = [
      [0, catalog.replace("SELECT n", "SELECT 1"), "its checksum is wrong"],
      [0, catalog.slice(0, 100), "it is not JSON"],
      [0, catalog.replace('"version": 1', '"version": 2'), "has format version 2"],
      [1, spool.replace("origin", "orijin"), "events-0 has a bad record at byte 0"],
    ];
    for (const [index, content, problem] of cases) {
      writeFileSync(files[index], content, "latin1");
      expect(await refusal()).toContain(problem);
      expect(readFileSync(files[index], "latin1")).toBe(content);
      writeFileSync(files[index], [catalog, spool][index], "latin1");
    }
    rmSync(files[0]);
    expect(await refusal()).toContain("holds flows, but no catalog.json");
    expect(readdirSync(place.path("state/flows"))).toEqual(["1"]);
  },
);

// Each folder was left by a server of that version of the catalog, killed at work. None may ever be changed.
async function copyOf(fixture) {
  const place = machine({});
  cpSync(fixture, place.cwd, { recursive: true });
  // It was made in another folder, and its port may be taken here.
  const file = JSON.parse(place.read("state/catalog.json"));
  for (const flow of file.catalog.flows) flow.folder = place.cwd;
  file.catalog.ports[0].port = await freePort();
  writeFileSync(
    place.path("state/catalog.json"),
    JSON.stringify({ ...file, sum: crc32(JSON.stringify(file.catalog)) }),
  );
  return place;
}

/** Events with only a time, enough of them to bear out a leap past the second minute and its slack. */
const LATER = ["130000", "131000", "132000"];

// Release 0.1.0 left that folder. Its flow 1 had given the first minute's means, and flow 2 had not yet read them.
test(
  "a catalog of release 0.1.0 goes on with the present types, even where a statement would now need a CAST",
  LONG,
  async () => {
    const place = await copyOf(join(ROOT, "test/server/upgrade"));
    const shell = (await place.server(KEPT)).shell();
    const first = "1,1.00000000,at 1970-01-01T00:00:01.000Z,abcdefgh\n";
    await eventually(() => expect(place.read("means")).toBe(first));
    const port = await shell.listen("SELECT n FROM t WHERE n < 0;");
    await sendBatch(port, bodies("63000,3,2.00,false", "64000,5,2.00,true", "121000,9,0,true", ...LATER));
    await eventually(() =>
      expect(place.read("means")).toBe(`${first}3.75,2.00250000,at 1970-01-01T00:01:01.000Z,defgh\n`),
    );
    await eventually(() => expect(linesOf(place.read("tests"))).toEqual(["1", "3", "4", "3", "5", "9"]));
  },
);

describe.each(readdirSync(FORMATS))("version %s of the catalog", (version) => {
  test("its streams, names, sinks, windows and spools go on", async () => {
    const place = await copyOf(join(FORMATS, version));
    const server = await place.server([...KEPT, "--allow-functions"]);
    const shell = server.shell();
    await eventually(() => expect(place.read("doubled")).toBe("2\n4\n8\n16\n"));
    // Until they have all started, the list says so.
    const listed = async () => linesOf(await shell.say("\\f")).map((line) => line.split("\t").slice(1, 3).join());
    await eventually(async () => expect(await listed()).toEqual(["FlowId,Stream", "1,sums", "2,", "4,"]));
    const port = await shell.listen("SELECT n FROM t WHERE n < 0;");
    expect(shell.stdout).toContain("flow[mId=5]");
    await sendBatch(port, bodies("62000,16", "121000,32", ...LATER));
    await eventually(() => expect(place.read("totals")).toBe("3\n28\n"));
  });
});

test("start and stop", async () => {
  const place = machine();
  const port = `--port=${await freePort()}`;
  const env = { FLUMEBASE_PID_DIR: place.path("run"), FLUMEBASE_LOG_DIR: place.path("log") };
  const run = (...args) => place.run(args, { env });
  expect(await run("start", port, "--allow-read=none")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no folder none"),
  });
  const started = await run("start", "-debug", port, "--allow-read=.");
  try {
    const pid = Number(place.read("run/flumebase.pid"));
    expect(started.stdout).toMatch(
      new RegExp(`^started the server as process ${pid}; .*\nlistening on 127.0.0.1:\\d+\n$`),
    );
    await place.script(`${TAILED} SELECT id FROM data;`, [port.replace("port=", "connect=127.0.0.1:")]);
    expect((await run("start", "--port=0")).stderr).toContain(`a server is running already, as process ${pid}`);
  } finally {
    expect(await run("stop")).toMatchObject({ code: 0, stdout: "stopped the server\n" });
  }
  expect([place.processes(), readdirSync(place.path("run"))]).toEqual([[], []]);
  expect(place.read("log/flumebase.log")).toContain("shutting down");
  // A stale file may name any process.
  writeFileSync(place.path("run/flumebase.pid"), `${HAS_PROC ? process.pid : ""}\n`);
  expect(await run("stop")).toMatchObject({ code: 1, stderr: expect.stringContaining("no server is running") });
});
