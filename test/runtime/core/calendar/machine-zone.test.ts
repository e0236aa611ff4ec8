// Syslog's times are in the zone of the machine that runs the flow.
import { expect, test } from "vitest";
import { formatClause, query } from "../../../support/programs.js";
import { liveSource, simulate } from "../../../support/simulation.js";

async function timesIn(TZ, times, { name = "syslog", properties = {} } = {}) {
  const format = formatClause(name, { "timestamp.year": "2024", ...properties });
  const log = times.map((time, index) => `${time}${name === "syslog" ? ` box app: ${index}` : ","}\n`).join("");
  const options = { format, env: { TZ }, args: ["--format=json"] };
  const flow = await query("time TIMESTAMP, message STRING", "SELECT time FROM s", log, options);
  return flow.json.map(({ time }) => time);
}

test.each([
  ["UTC", "2024-01-04T15:16:01.000Z", "2024-06-04T15:16:01.000Z"],
  ["Europe/Berlin", "2024-01-04T14:16:01.000Z", "2024-06-04T13:16:01.000Z"],
  ["America/Los_Angeles", "2024-01-04T23:16:01.000Z", "2024-06-04T22:16:01.000Z"],
  ["Asia/Kolkata", "2024-01-04T09:46:01.000Z", "2024-06-04T09:46:01.000Z"],
  ["JST-9", "2024-01-04T06:16:01.000Z", "2024-06-04T06:16:01.000Z"],
])("a flow that runs with TZ=%s reads winter and summer times in that zone", async (TZ, ...expected) => {
  expect(await timesIn(TZ, ["Jan  4 15:16:01", "2024-06-04 15:16:01"])).toEqual(expected);
});

test("an offset, timestamp.zone and every other format ignore the machine's zone", async () => {
  const read = (time, options) => timesIn("Asia/Tokyo", [time], options);
  const quotedZ = { "timestamp.format": "yyyy-MM-dd'T'HH:mm:ss'Z'" };
  expect([
    await read("2024-06-04T17:00:00+02:00"),
    await read("Jun  4 17:00:00", { properties: { "timestamp.zone": "Europe/Berlin" } }),
    await read("Jun  4 15:00:00", { properties: { "timestamp.zone": "UTC" } }),
    await read("2024-06-04T15:00:00Z", { properties: quotedZ }),
    await read("Jun  4 15:00:00", { name: "delimited" }),
  ]).toEqual(Array(5).fill(["2024-06-04T15:00:00.000Z"]));
});

test("the hour that happens twice follows the order of the log, with the lines that a filter drops", async () => {
  const log = ["01:59", "02:50", "02:10"].map((time, index) => `2024-10-27 ${time}:00 box app: ${index}\n`).join("");
  const options = { format: "EVENT FORMAT 'syslog'", env: { TZ: "Europe/Berlin" }, args: ["--format=json"] };
  const flow = await query("time TIMESTAMP, message STRING", "SELECT time FROM s WHERE message = '2'", log, options);
  expect(flow.json).toEqual([{ time: "2024-10-27T01:10:00.000Z" }]);
});

test.each(["2024-10-27T00:30:00.000Z", "2024-10-27T01:30:00.000Z"])(
  "a sender that first writes at %s, in the hour that happens twice, is placed by the clock",
  async (now) => {
    const source = liveSource();
    const format = formatClause("syslog", { "timestamp.zone": "Europe/Berlin" });
    const sql = `CREATE STREAM s (time TIMESTAMP) FROM NODE 'n' ${format}; SELECT time FROM s`;
    const flow = simulate(sql, { n: source }, ["--format=csv"]);
    flow.now = Date.parse(now);
    await source.send("Oct 27 02:30:00 box app: up");
    await flow.stop();
    expect(flow.rows).toEqual([now]);
  },
);
