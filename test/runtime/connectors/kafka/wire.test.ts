import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { takePieces } from "../../../../runtime/connectors/kafka/consumer/events.js";
import { shareOf } from "../../../../runtime/connectors/kafka/consumer/group.js";
import { scram } from "../../../../runtime/connectors/kafka/sasl.js";
import { batchesIn, packBatch, recordsOf } from "../../../../runtime/connectors/kafka/wire/batches.js";
import { crc32c, partitionOf } from "../../../../runtime/connectors/kafka/wire/hashes.js";
import { lz4Records, unlz4Records } from "../../../../runtime/connectors/kafka/wire/lz4.js";
import { envelopeOf, writeRecords } from "../../../../runtime/connectors/kafka/wire/records.js";
import { snappyRecords, unsnappyRecords } from "../../../../runtime/connectors/kafka/wire/snappy.js";
import { MAX_FRAME_BYTES } from "../../../../runtime/core/limits.js";
import { damage, randomSource, times } from "../../../support/random.js";

const RECORDED = JSON.parse(readFileSync(new URL("fetched.json", import.meta.url), "utf8"));

function eventsIn(queue, from = 0, envelopes = "some") {
  const origin = { name: "p", unit: "offset", count: 0, topic: "t", partition: 3 };
  const found = [];
  while (queue.length > 0) {
    for (const { events } of takePieces(queue, from, origin, envelopes)) {
      while (events.next()) found.push({ ...events.flumeEvent(), offset: events.position(), read: events.body() });
    }
  }
  return found;
}

test("CRC-32C gives the values of RFC 3720", () => {
  const inputs = [
    Buffer.alloc(32),
    Buffer.alloc(32, 255),
    Buffer.from(times(32, (byte) => byte)),
    Buffer.from("123456789"),
  ];
  expect(inputs.map(crc32c)).toEqual([0x8a9136aa, 0x62a8ab43, 0x46dd794e, 0xe3069283]);
});

test("keys hash as they do in Java", () => {
  const hashes = { 21: -973932308, foobar: -790332482, "a-little-bit-long-string": -985981536, abc: 479470107 };
  for (const [key, hash] of Object.entries(hashes))
    expect(partitionOf(Buffer.from(key), 2 ** 31)).toBe(hash & 0x7fffffff);
});

describe("SCRAM", () => {
  const login = { mechanism: "SCRAM-SHA-256", user: "user", password: "pencil" };
  const [own, both] = ["rOprNGfwEbeRWgbNEkqO", "rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0"];
  const challenge = `r=${both},s=W22ZaJ0SNY7soEsUEjb6gQ==,i=4096`;
  const proof = "v=6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=";
  async function talk(...answers) {
    const said = [];
    await scram(login, own, async (text) => answers[said.push(text) - 1]);
    return said;
  }

  test("follows the example of RFC 7677", async () => {
    expect(await talk(challenge, proof)).toEqual([
      `n,,n=user,r=${own}`,
      `c=biws,r=${both},p=dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=`,
    ]);
  });

  test("does not trust a broker that weakens it, or lacks the password", async () => {
    for (const weak of [challenge.replace("4096", "1"), challenge.replace("rOpr", "else"), `${challenge}000000`])
      await expect(talk(weak, proof)).rejects.toThrow("not a safe one");
    await expect(talk(challenge, proof.replace("6rr", "7rr"))).rejects.toThrow("cannot prove");
  });
});

describe("what a broker sent", () => {
  const records = Buffer.from(RECORDED.records, "hex");
  const bodies = (bytes, from) =>
    eventsIn(batchesIn(bytes, RECORDED.aborted), from).map(({ offset, read }) => [offset, read]);

  test("gives the events that were committed, from any offset", () => {
    for (let from = 0; from < 14; from++)
      expect(bodies(records, from)).toEqual(RECORDED.events.filter(([offset]) => offset >= from));
  });

  test("may be cut anywhere", () => {
    for (let length = 0; length < records.length; length++) {
      const some = bodies(records.subarray(0, length), 0);
      expect(some).toEqual(RECORDED.events.slice(0, some.length));
    }
  });

  test("is refused if a record has changed", () => {
    const changed = Buffer.from(records);
    changed[70] ^= 1;
    expect(() => bodies(changed, 0)).toThrow("the records at offset 0 are damaged");
  });
});

test.each([
  ["snappy", snappyRecords, unsnappyRecords],
  ["lz4", lz4Records, unlz4Records],
])("%s gives back what it was given, and shortens repeats", (_, pack, unpack) => {
  const random = randomSource(1);
  for (let round = 0; round < 200; round++) {
    const letters = 1 + random.below(255);
    const input = Buffer.from(times(random.below(round % 10 === 0 ? 100_000 : 300), () => random.below(letters)));
    expect(unpack(pack(input), input.length).equals(input)).toBe(true);
  }
  const lines = Buffer.from("GET /index.html 200\n".repeat(5000));
  expect(pack(lines).length).toBeLessThan(lines.length / 10);
  expect(unpack(pack(lines), lines.length - 1)).toBeUndefined();
});

test("a frame of the lz4 program, with a size and checksums, and damage to it", () => {
  const frame = Buffer.from(
    "04224d187c4080020000000000006b1d000000ff01617368206269726368206365646172201000ffff5a506564617220e539124400000000398a74ba",
    "hex",
  );
  expect(unlz4Records(frame, 1000).toString()).toBe("ash birch cedar ".repeat(40));
  for (let length = 1; length < frame.length; length++)
    expect(() => unlz4Records(frame.subarray(0, length), 1000)).toThrow("it is cut short");
  const tooFarBack = Buffer.from(frame);
  tooFarBack[frame.lastIndexOf(16)] = 17;
  expect(() => unlz4Records(tooFarBack, 1000)).toThrow("it is not LZ4 data");
});

test("a batch that unpacks past the limit is refused", () => {
  const payload = gzipSync(Buffer.alloc(MAX_FRAME_BYTES + 1));
  expect(() => recordsOf({ flags: 1, firstOffset: 5, payload })).toThrow("offset 5 unpack to over 64 MiB");
});

test("damage behind a good checksum gives events or a plain error", () => {
  const random = randomSource(2);
  const values = [Buffer.from("1,ash"), envelopeOf({ timestamp: "5", zone: "z" }, Buffer.from("2,birch"))];
  const records = writeRecords(values.map((value) => ({ key: Buffer.from("k"), value, headers: { a: "b" } })));
  const read = (bytes) => eventsIn(batchesIn(packBatch(bytes, 2, 9, "none"), []));
  expect(read(records)).toMatchObject([
    { read: "1,ash", timestamp: 9 },
    { read: "2,birch", timestamp: 5 },
  ]);
  for (let round = 0; round < 5000; round++) {
    let outcome = "";
    try {
      outcome = `${read(damage(records, random)).length} events`;
    } catch (error) {
      outcome = error.message;
    }
    expect(outcome).toMatch(/^[012] events$|damaged|^it (is cut short|holds)/);
  }
});

test("each partition goes to one member of its topic, in even runs", () => {
  const members = ["c", "a", "d", "b"].map((member) => ({ member, topics: [member === "b" ? "other" : "t"] }));
  const shares = (count) => ["a", "c", "d"].map((member) => shareOf(member, "t", count, members));
  expect(shares(2)).toEqual([[0], [1], []]);
  expect(shares(7)).toEqual([
    [0, 1, 2],
    [3, 4],
    [5, 6],
  ]);
});

test.each([
  ["1709294400250", 1709294400250],
  ["61000", 61000],
  ...["1709294400", "1709294400250000", "1709294400.25", "20240301120000", "2024-03-01T12:00:00Z", "\0\0\x01", ""].map(
    (header) => [header, 9],
  ),
])("a record of the time 9 with the timestamp header %j has the time %i", (timestamp, time) => {
  const records = writeRecords([{ key: undefined, value: Buffer.from("1"), headers: { timestamp } }]);
  expect(eventsIn(batchesIn(packBatch(records, 1, 9, "none"), []))).toMatchObject([{ timestamp: time }]);
});
