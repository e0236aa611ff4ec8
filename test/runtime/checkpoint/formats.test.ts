// Each folder in formats/ was left by a flow of that version of the format, killed at work. None may ever be changed.
import { cpSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FORMAT_VERSION } from "../../../runtime/checkpoint/snapshot.js";
import { ROOT, read } from "../../support/folders.js";
import { eventually } from "../../support/programs.js";
import { times } from "../../support/random.js";
import { webServer } from "../../support/servers.js";
import { site, withoutResuming } from "../../support/state.js";

const FORMATS = join(ROOT, "test/runtime/checkpoint/formats");

async function copyOf(version, name, args) {
  const flow = await site(read(FORMATS, version, name, "query.sql"), {}, args);
  cpSync(join(FORMATS, version, name), flow.cwd, { recursive: true });
  return flow;
}

test("every version of the format has its fixture", () => {
  expect(
    readdirSync(FORMATS)
      .map(Number)
      .sort((a, b) => a - b),
  ).toEqual(times(FORMAT_VERSION, (index) => index + 1));
});

describe.each(readdirSync(FORMATS))("version %s of the format", (version) => {
  test("every kind of step goes on from the middle of its files", async () => {
    const flow = await copyOf(version, "files", ["--output=out", "--rejects=rejects"]);
    expect(flow.saved().sources[0].position.parts.map(({ position }) => position)).toEqual([2048, 2048]);
    const { code, stderr } = await flow.run();
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^resuming from/)]);
    // A later rtsqlc may read in other pieces, and so mix the queries' rows otherwise.
    const written = () => [flow.lines("out").sort(), flow.lines("rejects").sort()];
    const resumed = written();
    rmSync(flow.path("state"), { recursive: true });
    await flow.run();
    expect(resumed).toEqual(written());
  });

  test("the journal is replayed, the outbox is sent, and the logs are followed on", async () => {
    const sink = await webServer();
    const flow = await copyOf(version, "live", [`--output=alerts=http("${sink.url}", batch=1)`]);
    const { id } = flow.saved();
    flow.append("app.log", "ne;2\n");
    renameSync(flow.path("app.log"), flow.path("app.log.1"));
    flow.write("app.log", "new,3\n");
    flow.append("logs/a.log", "later,8\n");
    const run = flow.start();
    await eventually(() => expect(sink.taken).toHaveLength(3));
    await flow.until("out", [
      "k,n,zone",
      "filed,7,localhost",
      "zoë,4,z1",
      '"a,b",5,localhost',
      "short,,localhost",
      "later,8,localhost",
    ]);
    expect(sink.taken.map(({ headers, body }) => `${headers["rtsql-id"]} ${body}`)).toEqual([
      `${id}:alerts:1 {"k":"waiting","n":1}`,
      `${id}:alerts:2 {"k":"half a line","n":2}`,
      `${id}:alerts:3 {"k":"new","n":3}`,
    ]);
    expect(withoutResuming((await run.stop()).stderr)).not.toMatch(/journal|lost/);
  });
});
