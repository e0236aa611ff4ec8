import { expect, test } from "vitest";
import { LONG, oneIn, sampled } from "../../support/long-run.js";
import { eventually } from "../../support/programs.js";
import { randomSource, times } from "../../support/random.js";
import { collector, sendBatch } from "../../support/senders.js";
import { avroSource, freePort, webServer } from "../../support/servers.js";
import { ALWAYS, site } from "../../support/state.js";

const numbers = (count) => times(count, (id) => `${id},${"-".repeat(100)}\n`).join("");
const FROM_FILE = "CREATE STREAM s (id INT, pad STRING) FROM LOCAL FILE 'in';";

test("through kills, each row arrives, and an id always stands for one row", LONG, async () => {
  const random = randomSource(1);
  let [run, batches, kills] = [null, 0, 0];
  // Some batches are taken, and the flow dies before it hears so.
  const sink = await avroSource(() => ([5, 20, 35].includes(++batches) ? run.stop("SIGKILL").then(() => "OK") : "OK"));
  // Rows that no second run would make alike.
  const files = { in: numbers(4000), "luck.ts": "export const luck = (_: number) => Math.random();" };
  const flow = await site("", files, [`--output=[flumeAvro("127.0.0.1", ${sink.port}), text("copy")]`, ALWAYS]);
  await flow.compile(`CREATE FUNCTION luck(INT) RETURNS DOUBLE FROM '${flow.path("luck.ts")}';
    ${FROM_FILE} SELECT id, luck(id) AS luck FROM s`);
  do run = flow.start([], { fault: { at: 15 + random.below(25) + kills++ } });
  while ((await run.ended).code === "SIGKILL");

  const ids = sink.batches.flat().map(({ headers }) => headers["rtsql-id"]);
  const pairs = new Set(sink.records().map(({ id, luck }, index) => `${ids[index]} ${id} ${luck}`));
  const copied = flow
    .lines("copy")
    .slice(1)
    .map((line) => line.split("\t").slice(1).join(" "));
  expect([...pairs]).toEqual(copied.map((row, index) => `${flow.saved().id}:select1:${index + 1} ${row}`));
  expect(copied.map((row) => Number.parseInt(row, 10))).toEqual(times(4000, (id) => id));
  expect([kills > 2, ids.length > 4000, flow.stateFiles("outbox")]).toEqual([true, true, []]);
});

sampled(["flumeAvro", "flumeThrift", "agentBESink", "avroSink", "flumeHttp"], oneIn(3))(
  "%s sends the id",
  async (kind) => {
    const receiver = await collector(`CREATE STREAM s (id INT) FROM NODE 'n'; SELECT id, bin2str(#"rtsql-id") FROM s`);
    const address = kind === "flumeHttp" ? `"http://127.0.0.1:${receiver.port}/"` : `"127.0.0.1", ${receiver.port}`;
    const sql = `${FROM_FILE} CREATE STREAM "é s" AS SELECT id FROM s INTO SINK '${kind}(${address})' EVENT FORMAT 'delimited'`;
    const flow = await site(sql, { in: numbers(2) });
    expect((await flow.run()).code).toBe(0);
    const stem = `${flow.saved().id}:%C3%A9%20s`;
    expect((await receiver.flow.stop()).rows).toEqual([`0\t${stem}:1`, `1\t${stem}:2`]);
  },
);

test("a POST names the range of its rows", async () => {
  const server = await webServer();
  const flow = await site(`${FROM_FILE} SELECT id FROM s INTO SINK 'http("${server.url}", batch=2)'`, {
    in: numbers(3),
  });
  await flow.run();
  const stem = `${flow.saved().id}:select1`;
  expect(server.taken.map(({ headers }) => headers["rtsql-id"])).toEqual([`${stem}:1-2`, `${stem}:3`]);
});

sampled(["SIGTERM", "SIGKILL"], (signal) => signal === "SIGKILL")(
  "rows for a sink that is down outlast %s",
  async (signal) => {
    const port = await freePort();
    const sql = `CREATE STREAM s (id INT) FROM NODE 'n'; SELECT * FROM s INTO SINK 'flumeAvro("127.0.0.1", ${port})'`;
    const flow = await site(sql, {}, ["--port=0"]);
    const run = flow.start();
    for (const body of ["1", "2"]) expect(await sendBatch(await run.port(), [{ body }])).toBe("OK");
    await run.stop(signal);
    if (signal === "SIGTERM")
      expect([run.code, run.stderr]).toEqual([0, expect.stringContaining("has not taken 2 rows of select1")]);

    const sink = await avroSource(undefined, port);
    const again = flow.start();
    await eventually(() => expect(sink.records()).toEqual([{ id: 1 }, { id: 2 }]));
    await again.stop();
    const third = flow.start();
    await sendBatch(await third.port(), [{ body: "3" }]);
    await third.stop();
    expect(sink.batches.flat().map(({ headers }) => headers["rtsql-id"].split(":")[2])).toEqual(["1", "2", "3"]);
  },
);

test("rows that wait for a dead sink can be sent to a file instead", LONG, async () => {
  const flow = await site(`${FROM_FILE} SELECT id FROM s`, { in: numbers(2) });
  const run = flow.start([`--output=http://127.0.0.1:${await freePort()}/`]);
  await eventually(() => expect(run.stderr).toContain("is down"));
  expect((await run.stop()).code).toBe(0);
  for (const _ of [1, 2]) expect((await flow.run(["--output=out", "--format=csv"])).code).toBe(0);
  expect(flow.lines("out")).toEqual(["id", "0", "1"]);
});

test("a fan-out's file gets nothing twice when its dead neighbour is taken away", LONG, async () => {
  const flow = await site(`${FROM_FILE} SELECT id FROM s`, { in: numbers(2) }, ["--format=csv"]);
  const run = flow.start([`--output=[http("http://127.0.0.1:${await freePort()}/"), text("out")]`]);
  await flow.until("out", ["id", "0", "1"]);
  await run.stop();
  flow.append("in", "2,-\n");
  expect([(await flow.run(["--output=./out"])).code, flow.lines("out")]).toEqual([0, ["id", "0", "1", "2"]]);
});
