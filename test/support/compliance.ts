// What every connector must do. Each is held to the capabilities that its own descriptor declares.

import { expect } from "vitest";
import { translate } from "../../compiler/index.js";
import { sinkDescriptor } from "../../runtime/connectors/registry.js";
import { describeSink, isLocal, sinkPermissions, sinkSpec } from "../../runtime/connectors/sink-spec.js";
import { capabilitiesOf, describeSource, sourcePermissions } from "../../runtime/connectors/source-spec.js";
import { compileError, eventually, query, sqlString } from "./programs.js";
import { RARELY, site } from "./state.js";

export const FIRST = ["one", "zoë", "three"];
const MORE = ["four"];

/** The kinds whose peer is a real server. The tests of that server check them. */
export const NEED_A_PEER = { sources: ["hdfs", "kafka", "s3", "postgres"], sinks: ["kafka"] };
/** These write no format, and so have tests of their own. */
export const UNFORMATTED = ["slack", "alertmanager", "prometheus", "postgres"];

export const asText = (lines) => lines.map((line) => `${line}\n`).join("");

/**
 * `from` is the stream's FROM clause. `store` puts lines where the source will find them, before a run, and `send` gives
 * them to a flow that is running. A source that makes up its own events has `select` and `rows`.
 */
export async function checkSource(kind, { from, args = [], store, send, select = "line", rows = FIRST }) {
  const sql = `CREATE STREAM s (line STRING) ${from}; SELECT ${select} FROM s`;
  const spec = translate(sql).plan.nodes[0].source;
  const { bounded, replayable, listens, acknowledges, table } = capabilitiesOf(spec);
  expect(spec).toEqual({ ...JSON.parse(JSON.stringify(spec)), kind });
  expect(sourcePermissions(spec).some((each) => each.kind === "listen")).toBe(listens);
  expect(sourcePermissions(spec)).not.toEqual([]);
  const asTable = `CREATE TABLE t (line STRING) ${from}`;
  if (table) expect(() => translate(asTable)).not.toThrow();
  else expect(compileError(asTable).message).toContain("a table is read whole");

  const place = await site(sql, {}, [...args, "--output=out", "--format=delimited", RARELY]);
  expect((await place.run(["--explain"])).stdout).toContain(describeSource(spec));
  async function run(lines) {
    await store?.(lines, place);
    const flow = place.start();
    const answer = await send?.(lines, flow);
    if (listens) expect(answer === "OK").toBe(acknowledges);
    return flow;
  }

  const first = await run(FIRST);
  await place.until("out", rows);
  if (bounded) expect((await first.ended).code).toBe(0);
  else await first.stop("SIGKILL");
  expect(/^listening on/m.test(first.stderr)).toBe(listens);

  // The second run gives each row once, from the source's own position or else from the journal.
  const second = bounded ? place.start() : await run(MORE);
  if (!bounded) await place.until("out", [...rows, ...MORE]);
  expect(await (bounded ? second.ended : second.stop())).toMatchObject({ code: 0 });
  expect(place.lines("out")).toEqual(bounded ? rows : [...rows, ...MORE]);
  expect(place.saved().sources[0].position !== undefined).toBe(replayable);
}

/** `received` gives the bodies that the sink's peer has, once the flow has ended. */
export async function checkSink(kind, { text, received, rows = FIRST }) {
  const spec = sinkSpec(text);
  expect(spec).toEqual({ ...JSON.parse(JSON.stringify(spec)), kind });
  expect(sinkPermissions(spec)).not.toEqual([]);
  expect(sinkPermissions(spec).some((each) => each.kind === "send")).toBe(
    !isLocal(spec) && "open" in sinkDescriptor(spec),
  );
  const select = `SELECT line FROM s INTO SINK ${sqlString(text)} EVENT FORMAT 'delimited'`;
  const explained = await query("line STRING", select, "", { args: ["--explain"] });
  expect(explained.stdout).toContain(describeSink(spec));

  const flow = await query("line STRING", select, asText(FIRST));
  expect(flow).toMatchObject({ code: 0, stderr: "" });
  await eventually(async () => expect(await received(flow)).toEqual(rows));
}
