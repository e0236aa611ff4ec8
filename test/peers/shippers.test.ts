// OpenTelemetry's Java exporter, Fluentd's loggers for Java and Node, and Fluency, as senders.
import { EventTime, FluentClient } from "@fluent-org/logger";
import { expect, test } from "vitest";
import { jsonLines } from "../support/folders.js";
import { times } from "../support/random.js";
import { freePort } from "../support/servers.js";
import { receiver } from "../support/shippers.js";
import { RARELY, site } from "../support/state.js";
import { startJava } from "./java.js";

const ship = (client, port, count) =>
  startJava("shippers", "shippers/Ship.java", [client, String(port), String(count)]).ended;
const timeOf = (n, fraction) => new Date(Date.UTC(2024, 2, 1, 12, 0, n)).toISOString().replace(".000", fraction);
const [COUNT, LEAST] = [1200, "-9223372036854775808"];

test.each(["otlp", "otlp-gzip"])("the exporter's records arrive whole: %s", async (client) => {
  const columns = `time TIMESTAMP, severity STRING, body STRING, "service.name" STRING, "scope.name" STRING, trace_id STRING,
    span_id STRING, n INT, id STRING, flags BOOLEAN[]`;
  const { port, sees } = await receiver("otlp(0)", columns);
  expect(await ship(client, port, COUNT)).toMatchObject({ code: 0, stderr: "" });
  await sees(
    times(COUNT, (n) => ({
      ...{ time: timeOf(n, ".123456789"), severity: "WARN", body: n % 2 === 0 ? "zoë" : '{"paid":1.5}' },
      ...{ "service.name": "shop", "scope.name": "billing", n, id: LEAST, flags: [true, false] },
      ...{ trace_id: "5b8efff798038103d269b633813fc60c", span_id: "eee19b7ec3c1b174" },
    })),
  );
});

test.each([
  ["logger", ".000"],
  ["fluency", ".123456789"],
])("the records of %s arrive whole", async (client, fraction) => {
  const { port, sees } = await receiver(
    "forward(0)",
    'time TIMESTAMP, tag STRING, n INT, log STRING, id STRING, "http.millis" DOUBLE[]',
  );
  expect((await ship(client, port, COUNT)).code).toBe(0);
  await sees(
    times(COUNT, (n) => ({
      time: timeOf(n, fraction),
      tag: "app.web",
      n,
      log: "zoë",
      id: LEAST,
      "http.millis": [1.5],
    })),
  );
});

test.each([
  ["otlp", "otlp"],
  ["fluency", "forward"],
])("%s sends again what a killed flow had not answered, and each record counts once", async (client, source) => {
  const port = await freePort();
  const place = await site(`CREATE STREAM s (n INT) FROM SOURCE '${source}(${port})'; SELECT * FROM s`, {}, [
    "--output=out.json",
    RARELY,
  ]);
  const dying = () => place.start([], { fault: { at: 2, only: "sync journal" } });
  const first = dying();
  await first.port();
  const sent = ship(client, port, 5000);
  expect([(await first.ended).code, (await dying().ended).code]).toEqual(["SIGKILL", "SIGKILL"]);
  const last = place.start();
  expect((await sent).code).toBe(0);
  expect((await last.stop()).stderr).toContain("again that the flow has");
  expect(jsonLines(place.read("out.json")).map(({ n }) => n)).toEqual(times(5000, (n) => n));
});

test("Node's logger proves the shared key, and is acknowledged in every mode", async () => {
  const env = { ...process.env, KEY: "secret" };
  const { port, sees } = await receiver('forward(0, sharedKeyEnv="KEY")', "time TIMESTAMP, mode STRING", { env });
  const modes = ["Message", "Forward", "PackedForward", "CompressedPackedForward"];
  for (const eventMode of modes) {
    const client = new FluentClient("app", {
      eventMode,
      ack: {},
      socket: { host: "127.0.0.1", port },
      security: { clientHostname: "client", sharedKey: "secret" },
    });
    await Promise.all(times(2, (n) => client.emit({ mode: eventMode }, new EventTime(1_709_294_400 + n, 5))));
    await client.disconnect();
  }
  await sees(modes.flatMap((mode) => times(2, (n) => ({ time: timeOf(n, ".000000005"), mode }))));
});
