import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { BadCall } from "../../../../runtime/connectors/common/receiving/errors.js";
import { Records } from "../../../../runtime/connectors/common/receiving/records.js";
import { JSON_ENCODING } from "../../../../runtime/connectors/otlp/json.js";
import { PROTOBUF as PROTOBUF_ENCODING } from "../../../../runtime/connectors/otlp/protobuf.js";
import { rounds, SCALED } from "../../../support/long-run.js";
import { damage, randomSource, times } from "../../../support/random.js";
import { exchange } from "../../../support/senders.js";
import {
  anyValue,
  fromProtobuf,
  logsRequest,
  PROTOBUF,
  pairs,
  post,
  postLogs,
  randomValue,
  receiver,
  recordsIn,
  toProtobuf,
} from "../../../support/shippers.js";

const JSON_TYPE = "application/json";
const ENCODINGS = [
  [PROTOBUF, PROTOBUF_ENCODING, toProtobuf],
  [JSON_TYPE, JSON_ENCODING, (request) => Buffer.from(JSON.stringify(request))],
];
const said = (...bodies) => logsRequest(bodies.map((body) => ({ body: anyValue(body) })));

function read(encoding, bytes) {
  const records = new Records([]);
  encoding.read(bytes, records, "peer");
  return { records, objects: recordsIn(records) };
}

test("a record's fields and the attributes around it are columns, in either encoding", async () => {
  const { port, sees, flow } = await receiver(
    "otlp(0)",
    `time TIMESTAMP, severity STRING, body STRING, "service.name" STRING, "scope.name" STRING, zone STRING, id BIGINT,
      trace_id STRING, span_id STRING, "body.user" STRING, attributes MAP(STRING, STRING), "resource.zone" STRING`,
    {
      select: `SELECT *, event_timestamp() AS at, host() AS host, priority() AS priority, #"service.name" AS header, id::STRING AS digits FROM s`,
    },
  );
  const [traceId, spanId] = ["5b8efff798038103d269b633813fc60c", "eee19b7ec3c1b174"];
  const request = logsRequest(
    [
      {
        timeUnixNano: "1709294400123456789",
        severityNumber: 18,
        severityText: "whatever",
        body: anyValue('zoë said "no"\n'),
        attributes: pairs({ zone: "own", id: 2n ** 53n + 1n, body: "hidden" }),
        flags: 1,
        traceId,
        spanId,
      },
      { observedTimeUnixNano: "1709294401000000000", severityText: "warning", body: anyValue({ user: "bob" }) },
    ],
    { "service.name": "shop", "host.name": "web1", zone: "eu" },
    { name: "billing" },
  );
  const shared = {
    "service.name": "shop",
    "scope.name": "billing",
    "resource.zone": "eu",
    host: "web1",
    header: "shop",
  };
  const [first, second] = ["2024-03-01T12:00:00.123456789Z", "2024-03-01T12:00:01.000Z"];
  const rows = [
    {
      ...shared,
      ...{ time: first, at: first, severity: "ERROR", priority: "ERROR", body: 'zoë said "no"\n', "body.user": null },
      ...{ zone: "own", id: 2 ** 53, digits: "9007199254740993", trace_id: traceId, span_id: spanId },
      attributes: { zone: "own", id: "9007199254740993", body: "hidden" },
    },
    {
      ...shared,
      ...{ time: second, at: second, severity: "WARN", priority: "WARN", body: '{"user":"bob"}', "body.user": "bob" },
      ...{ zone: "eu", id: null, digits: null, trace_id: null, span_id: null, attributes: {} },
    },
  ];
  expect(await postLogs(port, request)).toMatchObject({ status: 200, type: PROTOBUF, text: "" });
  expect(await postLogs(port, request, JSON_TYPE)).toMatchObject({ status: 200, type: JSON_TYPE, text: "{}" });
  const zipped = { path: "/v1/logs", headers: { "content-encoding": "gzip" } };
  expect((await post(port, gzipSync(toProtobuf(request)), PROTOBUF, zipped)).status).toBe(200);
  await sees([...rows, ...rows, ...rows]);
  expect(flow.stderr).toMatch(/^listening on .*\n$/);
});

test.each(ENCODINGS)("in %s, any value arrives as it was sent", (_, encoding, encode) => {
  const random = randomSource(1);
  const values = times(300, () => randomValue(random));
  expect(read(encoding, encode(said(...values))).objects.map(({ body }) => body)).toEqual(values);
  const odd = [Buffer.of(0, 255), -(2n ** 63n), Number.NaN].map(anyValue).map((body) => ({ body }));
  odd[2].body.doubleValue = "NaN";
  const texts = [...read(encoding, encode(logsRequest(odd))).records.batches({})].flatMap(({ text }) =>
    text.match(/"body":[^}]*/g),
  );
  expect(texts).toEqual(['"body":"AP8="', '"body":-9223372036854775808', '"body":"NaN"']);
});

test("JSON is taken as senders really write it", () => {
  const record = `{"time_unix_nano": 1709294400123456789, "severity_number": "SEVERITY_NUMBER_WARN2", "unknown": [1],
    "traceId": "W47/95gDgQPSabYzgT/GDA==", "spanId": "EEE19B7EC3C1B174", "body": {"doubleValue": 0.3333333333333333},
    "attributes": [{"key": "12345678901234567890", "value": {"intValue": 7}}, {"key": "none", "value": null}]}`;
  const text = `\ufeff{"resource_logs": [{"scope_logs": [{"scope": null, "log_records": [${record}]}]}]}`;
  expect(read(JSON_ENCODING, Buffer.from(text)).objects).toMatchObject([
    {
      time: "2024-03-01T12:00:00.123456789Z",
      severity: "WARN",
      severity_number: 14,
      trace_id: "5b8efff798038103d269b633813fc60c",
      span_id: "eee19b7ec3c1b174",
      body: 1 / 3,
      attributes: { "12345678901234567890": 7, none: null },
    },
  ]);
});

test.each(ENCODINGS)("damaged %s is refused, or gives records that are JSON", SCALED, (_, encoding, encode) => {
  const random = randomSource(2);
  const whole = encode(
    logsRequest(
      times(5, () => ({ timeUnixNano: "17", body: anyValue(randomValue(random)) })),
      { a: 1 },
    ),
  );
  const outcomes = times(rounds(1000, 100_000), () => {
    try {
      return typeof read(encoding, damage(whole, random)).objects.length;
    } catch (error) {
      return error instanceof BadCall ? "refused" : error;
    }
  });
  expect(new Set(outcomes)).toEqual(new Set(["number", "refused"]));
});

test("a bad request gets a Status, and a bad record a partial success; neither costs any other", async () => {
  const { port, sees, flow } = await receiver("otlp(0)", "body STRING");
  const path = "/v1/logs";
  const refusal = async (...request) => {
    const { status, type, bytes } = await post(port, ...request);
    return [status, (type === PROTOBUF ? fromProtobuf("Status", bytes) : JSON.parse(bytes)).message];
  };
  const good = toProtobuf(said("lost"));
  const coded = (codec) => ({ path, headers: { "content-encoding": codec } });
  const like = (text) => expect.stringContaining(text);
  expect(await refusal(good.subarray(0, -1), PROTOBUF, { path })).toEqual([400, like("runs past the end")]);
  expect(await refusal('{"resourceLogs": [', JSON_TYPE, { path })).toEqual([400, like("ends too soon")]);
  expect(await refusal('{"level": "info"}', JSON_TYPE, { path })).toEqual([400, like("no resourceLogs")]);
  expect(await refusal(good, PROTOBUF, { path: "/v1/traces" })).toEqual([404, like("only logs")]);
  expect(await refusal(good, "text/plain", { path })).toEqual([415, like("Content-Type")]);
  expect(await refusal(good, PROTOBUF, coded("snappy"))).toEqual([415, like("use gzip")]);
  expect(await refusal(good, PROTOBUF, coded("zstd"))).toEqual([415, like("--with zstd")]);
  expect(await refusal(good, PROTOBUF, coded("gzip"))).toEqual([400, like("gzip is damaged")]);
  const bomb = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(1 << 20))));
  expect(await refusal(bomb, PROTOBUF, coded("gzip"))).toEqual([413, like("inflates past 64 MiB")]);
  const repeated = logsRequest(Array(1000).fill({}), { large: "x".repeat(500_000) });
  expect(await refusal(toProtobuf(repeated), PROTOBUF, { path })).toEqual([413, like("take over 256 MiB")]);

  const long = await postLogs(port, said("a", "x".repeat(1 << 20), "b"));
  expect(fromProtobuf("Response", long.bytes).partialSuccess).toEqual({
    rejectedLogRecords: "1",
    errorMessage: like("1 MiB"),
  });
  const deep = times(150, () => 0).reduce((inner) => [inner], 1);
  const odd = said("c", deep, "d");
  odd.resourceLogs[0].scopeLogs[0].logRecords.push({ body: "bare" });
  expect(JSON.parse((await postLogs(port, odd, JSON_TYPE)).text)).toEqual({
    partialSuccess: { rejectedLogRecords: "2", errorMessage: like("nests over 100 deep") },
  });
  expect((await post(port, "", PROTOBUF, { path })).status).toBe(200);
  await sees([..."abcd"].map((body) => ({ body })));
  expect((await flow.stop()).code).toBe(0);
});

test("a sender that speaks gRPC is told what to change", async () => {
  const { port, flow } = await receiver("otlp(0)", "body STRING");
  await exchange(port, "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
  expect((await flow.stop()).stderr).toContain("OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf");
});
