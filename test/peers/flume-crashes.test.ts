import { statSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { eventually } from "../support/programs.js";
import { randomSource, times } from "../support/random.js";
import { freePort } from "../support/servers.js";
import { site } from "../support/state.js";
import { classPath, components, startAgent } from "./java.js";

beforeAll(() => void classPath("flume"));

const EVENTS = 1_000_000;
const KILLS = 10;
const BATCH = 500;
const SCRIPT = `CREATE STREAM s (id INT NOT NULL, clock STRING) FROM NODE 'n';
  CREATE STREAM ids AS SELECT id FROM s INTO SINK 'text("ids", "delimited")';
  CREATE STREAM counts AS SELECT count(*) FROM s OVER TUMBLE INTERVAL 3 SECONDS INTO SINK 'text("counts", "delimited")'`;

test("an agent with a file channel gives each of a million events once while the flow is killed ten times", async () => {
  const [random, port] = [randomSource(1), await freePort()];
  const flow = await site(SCRIPT, {}, [`--port=${port}`]);
  const input = times(EVENTS, (id) => `${id}\n`).join("");
  // Like a log's lines, they say when they happened, so a batch is known again even if its OK may have been sent.
  const log = input.replaceAll("\n", ",12:00:00\n");
  const disk = {
    type: "file",
    checkpointDir: "checkpoint",
    dataDirs: "data",
    capacity: EVENTS,
    minimumRequiredSpace: 0,
  };
  const agent = startAgent(
    components("sources", { spool: { type: "spooldir", spoolDir: "spool", batchSize: 5000, channels: "disk" } }) +
      components("channels", { disk }) +
      components("sinks", {
        flow: { type: "avro", hostname: "127.0.0.1", port, channel: "disk", "batch-size": BATCH },
      }),
    { "spool/in": log },
  );

  const written = () => statSync(flow.path("ids"), { throwIfNoEntry: false })?.size ?? 0;
  for (let kill = 0; kill < KILLS; kill++) {
    const run = flow.start();
    const due = ((kill + (1 + random.below(90)) / 100) / KILLS) * input.length;
    await eventually(() => expect(written(), run.stderr).toBeGreaterThan(due), 180_000);
    expect((await run.stop("SIGKILL")).code, run.stderr).toBe("SIGKILL");
  }
  const last = flow.start();
  await last.port();
  await eventually(() => expect(written()).toBeGreaterThanOrEqual(input.length), 180_000);
  await eventually(() => expect(flow.read("ids").includes(`\n${EVENTS - 1}\n`)).toBe(true));
  await agent.stop();
  const ids = flow.lines("ids").map(Number);
  // The windows were open at every kill, and hold just the events that the other query gave.
  await eventually(() => expect(flow.lines("counts").reduce((sum, count) => sum + Number(count), 0)).toBe(ids.length));
  expect((await last.stop()).code).toBe(0);

  const distinct = new Set(ids);
  expect(times(EVENTS, (id) => id).filter((id) => !distinct.has(id))).toEqual([]);
  expect(ids.length).toBe(EVENTS);
}, 900_000);
