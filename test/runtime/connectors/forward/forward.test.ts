import { createHash } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:tls";
import { gzipSync } from "node:zlib";
import { decodeMulti, ExtData } from "@msgpack/msgpack";
import { expect, onTestFinished, test } from "vitest";
import { Records } from "../../../../runtime/connectors/common/receiving/records.js";
import { Message } from "../../../../runtime/connectors/forward/message.js";
import { ValueEnd } from "../../../../runtime/connectors/forward/msgpack.js";
import { AUTHORITY, TLS_FILES } from "../../../support/certificates.js";
import { LONG, rounds, SCALED } from "../../../support/long-run.js";
import { eventually } from "../../../support/programs.js";
import { damage, pieces, randomSource, times } from "../../../support/random.js";
import { dial, exchange } from "../../../support/senders.js";
import { eventTime, packed, randomValue, receiver, recordsIn, sendChunk } from "../../../support/shippers.js";

const NOON = 1_709_294_400;
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

function read(bytes) {
  const records = new Records([]);
  new Message(bytes).addTo(records, "peer");
  return records;
}

test("each mode gives its records, with their times and tags, and each chunk is acknowledged", async () => {
  const select = "SELECT *, event_timestamp() = time AS timed FROM s";
  const { port, sees, flow } = await receiver("forward(0)", 'time TIMESTAMP, tag STRING, n INT, "metadata.k" STRING', {
    select,
  });
  const entries = (...numbers) => numbers.map((n) => [eventTime(NOON, n), { n }]);
  // Fluentd's own packed entries are a string, though they are no text.
  const asString = Buffer.concat([hex("93 a1 64 db 00 00 00 00"), packed(...entries(6)), packed({ chunk: "three" })]);
  asString.writeUInt32BE(packed(...entries(6)).length, 4);
  const members = Buffer.concat([7, 8].map((n) => gzipSync(packed(...entries(n)))));
  const grouped = [
    [[eventTime(2 ** 32 - 1), { schema: "otlp" }], { resource: {} }],
    [[eventTime(NOON, 9), { k: "v" }], { n: 9 }],
    [[eventTime(2 ** 32 - 2), {}], {}],
  ];
  const bytes = Buffer.concat([
    packed(["a", NOON, { n: 1 }], null, ["a", NOON + 0.25, { n: 2 }, { chunk: "one" }]),
    packed(["b", entries(3, 4)], ["c", packed(...entries(5)), { size: 1, chunk: "two" }]),
    asString,
    packed(["e", members, { compressed: "gzip", chunk: "x".repeat(40) }], ["f", grouped, { fluent_signal: 0 }]),
    packed(
      ["metrics", packed({ meta: {} }), { fluent_signal: 1, chunk: "four" }],
      ["g", NOON * 1000 + 5, { n: 10 }, null],
    ),
  ]);
  const { socket, received } = await dial(port);
  for (const piece of pieces(bytes, randomSource(1), 30)) await new Promise((sent) => socket.write(piece, sent));
  const row = (tag, n, fraction = `00000000${n}`) => ({
    time: `2024-03-01T12:00:00.${fraction}Z`,
    tag,
    n,
    "metadata.k": n === 9 ? "v" : null,
    timed: true,
  });
  await sees([
    row("a", 1, "000"),
    row("a", 2, "250"),
    ...[..."bbcdeef"].map((tag, index) => row(tag, index + 3)),
    row("g", 10, "005"),
  ]);
  expect([...decodeMulti(received())]).toEqual(["one", "two", "three", "x".repeat(40), "four"].map((ack) => ({ ack })));
  expect(flow.stderr).toContain("sends metrics or traces, which are skipped");
});

test("any value arrives as it was sent, however its bytes are split", () => {
  const random = randomSource(1);
  for (const value of times(300, () => randomValue(random))) {
    const bytes = packed(["t", 1, { value }]);
    const end = new ValueEnd();
    let length = 0;
    for (const piece of pieces(bytes, random, 20)) {
      length += piece.length;
      expect(end.in(bytes.subarray(0, length), 1 << 20)).toBe(length === bytes.length ? length : undefined);
    }
    expect(recordsIn(read(bytes))[0].value).toEqual(value);
  }
});

test("what JSON lacks is kept as nearly as it can be", () => {
  const values = [
    2n ** 64n - 1n,
    -(2n ** 63n),
    Buffer.from("bytes"),
    Number.NaN,
    new Date(1500),
    new Date(-1000),
    new ExtData(5, Buffer.of(1)),
  ];
  const [{ text }] = read(
    Buffer.concat([hex("93 a1 74 00 83 07 a2 63 e9 c3 ca 3f c0 00 00 a1 76"), packed(values)]),
  ).batches({});
  const list =
    '18446744073709551615,-9223372036854775808,"bytes","NaN","1970-01-01T00:00:01.500000000Z","1969-12-31T23:59:59.000000000Z","AQ=="';
  expect(text).toBe(`{"time":null,"tag":"t","7":"c\xe9","true":1.5,"v":[${list}]}`);
});

test("a damaged message is refused, or gives records that are JSON", SCALED, () => {
  const random = randomSource(2);
  const entries = times(4, () => [eventTime(NOON), { value: randomValue(random, 1) }]);
  const outcomes = times(rounds(1000, 200_000), (round) => {
    const bytes = damage(packed(["t", round % 2 ? entries : packed(...entries), { chunk: "c" }]), random);
    try {
      return typeof recordsIn(read(bytes.subarray(0, new ValueEnd().in(bytes, 1 << 26) ?? 0))).length;
    } catch (error) {
      return error.name === "Error" ? "refused" : error;
    }
  });
  expect(new Set(outcomes)).toEqual(new Set(["number", "refused"]));
});

test("a bad record costs itself, and a bad message its connection", async () => {
  const { port, sees, flow } = await receiver("forward(0)", "n INT");
  const deep = times(150, () => 0).reduce((inner) => [inner], 1);
  const mixed = [[NOON, { n: 1 }], [NOON, "text"], ["noon", { n: 0 }], 7, [NOON, { deep }], [NOON, { n: 2 }]];
  expect(await sendChunk(port, "t", mixed)).toEqual({ ack: "c1" });
  const bomb = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(1 << 20))));
  const failures = [
    [Buffer.concat([packed(["t", NOON, { n: 3 }]), hex("92 c1")]), "0xc1, which is not MessagePack"],
    [hex("92 a1 74 dd ff ff ff ff"), "is over the limit of 64 MiB"],
    ['["t", 1, {"n": 0}]', "this port takes the forward protocol"],
    [packed(["t", packed([NOON, { n: 0 }], [NOON, { n: 0 }]).subarray(0, -1), { chunk: "c" }]), "a value is cut short"],
    [packed(["t", bomb, { compressed: "gzip", chunk: "c" }]), "inflates past 64 MiB"],
    [packed(["t", NOON, { n: 0 }]).subarray(0, -1), "ended in the middle of a frame"],
  ];
  for (const [bytes, message] of failures) {
    expect(await exchange(port, bytes)).toHaveLength(0);
    await eventually(() => expect(flow.stderr).toContain(message), 3000);
  }
  await sees([{ n: 1 }, { n: 2 }, { n: 3 }]);
  expect(flow.stderr).toContain("skipped 4 records that cannot be read: a record is not a map");
});

test("with a shared key, only a sender that has it is read, and it can check the port in turn", async () => {
  const { port, sees, flow } = await receiver('forward(0, sharedKeyEnv="KEY")', "n INT", {
    env: { ...process.env, KEY: "sécret" },
    files: TLS_FILES,
    args: ["--tls-cert=server.pem", "--tls-key=server.key"],
  });
  const salt = Buffer.of(255, 0, 200);
  async function open(key, n) {
    const socket = connect({ port, host: "127.0.0.1", ca: AUTHORITY.cert }).on("error", () => {});
    onTestFinished(() => void socket.destroy());
    const next = async () => [...decodeMulti((await once(socket, "data"))[0])][0];
    const [type, { nonce, auth }] = await next();
    expect([type, auth]).toEqual(["HELO", ""]);
    const digest = (name) => createHash("sha512").update(salt).update(name).update(nonce).update(key).digest("hex");
    socket.write(packed(...(key ? [["PING", "client", salt, digest("client"), "", ""]] : []), ["t", NOON, { n }]));
    const [, isTaken, reason, name, proof] = await next();
    return [isTaken, reason, proof === digest(name)];
  }
  expect(await open("wrong", 1)).toEqual([false, "its shared key is wrong", false]);
  expect(await open("", 2)).toEqual([false, "it has no shared key, which this port requires", false]);
  await exchange(port, packed(["t", NOON, { n: 3 }]));
  expect(await open("sécret", 4)).toEqual([true, "", true]);
  await sees([{ n: 4 }]);
  expect(flow.stderr).toContain("it does not use TLS");
});

test("a call of many short values takes no more memory than its size calls for", LONG, async () => {
  const { port, sees } = await receiver("forward(0)", "n INT", { nodeArgs: ["--max-old-space-size=256"] });
  const zeros = Array(400_000).fill(0);
  const nested = times(60, () => 0).reduce((inner) => [...zeros, inner], 0);
  const entries = [[NOON, { nested }], ...times(60, (n) => [NOON, { n, zeros }])];
  expect(await sendChunk(port, "t", entries)).toEqual({ ack: "c1" });
  await sees(times(60, (n) => ({ n })));
});
