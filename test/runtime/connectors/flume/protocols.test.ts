import { expect, test } from "vitest";
import { Receipts } from "../../../../runtime/connectors/flume/legacy/receipts.js";
import { ENOUGH_TO_TELL, recognise } from "../../../../runtime/connectors/flume/recognise.js";
import { oneIn, sampled } from "../../../support/long-run.js";
import { damage, pieces, randomSource, times } from "../../../support/random.js";
import { recording } from "../../../support/senders.js";

/** Reads calls as a connection does, from bytes that come in pieces. */
function decode(chunks) {
  const events = [];
  const replies = [];
  let protocol = null;
  let held = Buffer.alloc(0);
  for (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    if (protocol === null && held.length < ENOUGH_TO_TELL) continue;
    protocol ??= recognise(held, { host: "peer", receipts: new Receipts(undefined), notice() {} });
    for (let call = protocol?.read(held); call !== undefined; call = protocol.read(held)) {
      held = held.subarray(call.length);
      events.push(...call.events);
      for (const batch of call.packed?.batches({}) ?? []) while (batch.next()) events.push(batch.flumeEvent());
      if (call.reply) replies.push(call.reply);
    }
  }
  return { events, replies: Buffer.concat(replies), left: held.length };
}

const summary = ({ body, timestamp, nanos, priority, host, attributes }) => [
  Buffer.from(body, "latin1").toString(),
  ...[timestamp, nanos, priority, host],
  attributes.find(({ key }) => key === "zone")?.value,
];

const FIVE_EVENTS = [
  ["1,ash,42", 1700000000000, 1000, 3, "web1", undefined],
  ["2,zoë,", 1700000000250, 1001, 1, "web2", "z1"],
  ["3,\\N,-7", 1700000000500, 1002, 0, "web1", undefined],
  ["4,birch,9007199254740993", 1700000000750, 1003, 2, "web2", "z3"],
  ["5,,0", 1700000001000, 1004, 5, "web1", undefined],
];

function* splittings(bytes) {
  for (let at = 0; at <= bytes.length; at++) yield [bytes.subarray(0, at), bytes.subarray(at)];
  const random = randomSource(1);
  for (const longest of [1, ...times(100, () => 2 + random.below(40))]) yield pieces(bytes, random, longest);
}

const THRIFT_RECORDINGS = ["thrift", "thrift-batch", "thrift-batch-gzip", "thrift-end-to-end"];

test.each(THRIFT_RECORDINGS)("Flume 0.9's %s gives its five events however its bytes are split", (name) => {
  for (const chunks of splittings(recording(name))) {
    const { events, left } = decode(chunks);
    expect([events.map(summary), left]).toEqual([FIVE_EVENTS, 0]);
  }
});

test("a Flume 1.11 Avro sink gets the answers that a real Avro source gave it, however its bytes are split", () => {
  for (const chunks of splittings(recording("avro-netty"))) {
    const { events, replies } = decode(chunks);
    expect(events.map((event) => summary(event).slice(0, 5))).toEqual(
      FIVE_EVENTS.map(([body]) => [body, 1700000000000, 0, 3, "web1"]),
    );
    expect(payloads(replies)).toEqual(payloads(recording("avro-netty", "server")));
  }
});

/** Each frame's serial number and bytes, whatever buffers they were cut into. */
function payloads(bytes) {
  const frames = [];
  for (let at = 0; at < bytes.length; ) {
    const frame = [bytes.readInt32BE(at), ""];
    let count = bytes.readInt32BE(at + 4);
    for (at += 8; count > 0; count--, at += 4 + bytes.readInt32BE(at)) {
      frame[1] += bytes.toString("hex", at + 4, at + 4 + bytes.readInt32BE(at));
    }
    frames.push(frame);
  }
  return frames;
}

sampled([...THRIFT_RECORDINGS, "avro-netty"], oneIn(5))(
  "damage to %s gives a message, never a slip of our own",
  (name) => {
    const random = randomSource(2);
    const sound = recording(name);
    const outcomes = times(3000, () => {
      try {
        decode([damage(sound, random)]);
        return "read";
      } catch (error) {
        expect(error.message).not.toMatch(/undefined|out of range|outside buffer|call stack|^$/);
        return "refused";
      }
    });
    expect(new Set(outcomes)).toEqual(new Set(["read", "refused"]));
  },
);
