// The expected rows were worked out from the recipes' data, and not taken from a run.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonLines, ROOT, read } from "./support/folders.js";
import { rtsqlc } from "./support/programs.js";
import { webServer } from "./support/servers.js";
import { elasticsearch, loki } from "./support/stores.js";

const at = (time) => `2024-03-01T12:${time}.000Z`;
const ROWS = {
  "top-paths": [
    `${at("00:00")},/search,3,2`,
    `${at("00:00")},/,2,2`,
    `${at("01:00")},/checkout,3,2`,
    `${at("01:00")},/cart,2,2`,
    `${at("41:00")},/checkout,1,1`,
    `${at("41:00")},/orders,1,1`,
  ],
  latency: [`${at("00:00")},/search,4,42,310`, `${at("00:00")},/checkout,2,950,2400`],
  sessions: [
    `192.0.2.41,${at("00:15")},37,2,/,/favicon.ico`,
    `198.51.100.23,${at("00:03")},87,4,/search,/checkout`,
    `203.0.113.7,${at("00:01")},117,7,/,/`,
    `203.0.113.7,${at("41:05")},7,2,/checkout,/orders`,
  ],
  "top-clients": ["insert,203.0.113.7,9,2", "insert,198.51.100.23,4,1", "insert,192.0.2.41,2,1"],
  "silent-hosts": [
    "firing,2024-03-01T09:07:41.000Z,2024-03-01T09:07:41.000Z,db1,2024-03-01T09:02:40.000Z",
    "resolved,2024-03-01T09:07:41.000Z,2024-03-01T09:11:15.000Z,db1,2024-03-01T09:02:40.000Z",
  ],
  "hour-ago": [
    "firing,2024-03-01T10:03:20.000Z,2024-03-01T10:03:20.000Z,card,1,3",
    "resolved,2024-03-01T10:03:20.000Z,2024-03-01T10:06:10.000Z,card,1,4",
  ],
  "break-in": ["web1,203.0.113.7,deploy,6,2024-03-01T03:10:02.000Z,2024-03-01T03:10:55.000Z"],
  unanswered: [`r4,/checkout,${at("00:12")}`],
  enrich: [
    "192.0.2.41,outside,/favicon.ico,404",
    "203.0.113.7,Head office,/checkout,500",
    "203.0.113.7,Head office,/checkout,500",
    "198.51.100.23,Warehouse,/checkout,503",
  ],
};

const run = (name, ...args) => rtsqlc(["run", `examples/recipes/${name}.sql`, ...args], { cwd: ROOT });

test.each(Object.entries(ROWS))("%s", async (name, rows) => {
  const { stdout, stderr } = await run(name, "--format=csv");
  expect([stdout.split("\n").slice(1, -1), stderr]).toEqual([rows, ""]);
});

test("error-alert posts that it fires, and that it has resolved", async () => {
  const { url, taken } = await webServer();
  const { code, stderr } = await run("error-alert", `--output=http("${url}/alerts", batch=1)`);
  expect([code, stderr]).toEqual([0, ""]);
  expect(taken.map(({ body }) => JSON.parse(body))).toEqual([
    { _state: "firing", _since: at("01:08"), _at: at("01:18"), failed: 2, total: 6 },
    { _state: "resolved", _since: at("01:08"), _at: at("02:09"), failed: 2, total: 5 },
  ]);
});

/** Runs a recipe with its own sink, but for the server's address. */
async function runAgainst(name, { url }) {
  const script = read(ROOT, `examples/recipes/${name}.sql`).replace(/http:\/\/127.0.0.1:\d+/, url);
  expect(await rtsqlc(["run", "-e", script], { cwd: ROOT })).toMatchObject({ code: 0, stderr: "" });
}

const FAILURES = [
  [at("01:02"), "203.0.113.7", 500],
  [at("01:09"), "203.0.113.7", 500],
  [at("01:30"), "198.51.100.23", 503],
];

test("to-clickhouse inserts a row for each minute and status", async () => {
  const server = await webServer();
  await runAgainst("to-clickhouse", server);
  const rows = server.taken.flatMap(({ body }) => jsonLines(String(body)));
  expect(rows.reduce((sum, { hits }) => sum + hits, 0)).toBe(15);
  expect(rows).toContainEqual({ minute: at("01:00"), status: 500, hits: 2 });
});

test("to-elasticsearch makes a document of each failure", async () => {
  const store = await elasticsearch();
  await runAgainst("to-elasticsearch", store);
  expect([...store.documents.values()]).toEqual(
    FAILURES.map(([time, client, status]) => ({ "@timestamp": time, client, path: "/checkout", status })),
  );
});

test("to-loki pushes a line for each failure", async () => {
  const store = await loki();
  await runAgainst("to-loki", store);
  expect(store.entries()).toEqual(
    FAILURES.map(([time, client, status]) => [
      { job: "failures", status: String(status) },
      `${Date.parse(time)}000000`,
      JSON.stringify({ client, path: "/checkout" }),
    ]),
  );
});

test("no recipe goes untested", () => {
  const scripts = readdirSync(join(ROOT, "examples/recipes")).filter((name) => name.endsWith(".sql"));
  expect(scripts.toSorted()).toEqual(
    [...Object.keys(ROWS), "error-alert", "to-clickhouse", "to-elasticsearch", "to-loki"]
      .map((name) => `${name}.sql`)
      .toSorted(),
  );
});
