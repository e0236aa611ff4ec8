import { expect, test } from "vitest";
import { TYPES } from "../../../../runtime/connectors/flume/thrift/codec.js";
import { readFramed } from "../../../../runtime/connectors/flume/thrift/read.js";
import {
  bool,
  framed,
  i16,
  i32,
  i64,
  list,
  REPLY,
  stringMap,
  struct,
  writeMessage,
} from "../../../../runtime/connectors/flume/thrift/write.js";
import { times } from "../../../support/random.js";

// Apache Thrift 0.24 wrote these. `unused` has a byte, a double, a set of booleans and a UUID, and then field 1.
const MESSAGES = [
  {
    codec: "binary",
    used: "800100020000000463616c6c0000012c0200000002000101060002fed4080003800000000a00047fffffffffffffff0d00050b0b00000001000000016b00000002c3a90f00060c0000000f000000000000000000000000000008000100000007000d00280b0b0000000000",
    unused:
      "800100020000000463616c6c0000012c0300090104000a3ff80000000000000e000b0200000002010010000c123e4567e89b12d3a4564266141740000b000100000003656e6400",
  },
  {
    codec: "compact",
    used: "8241ac020463616c6c02001114d70415ffffffff0f16feffffffffffffffff011b0188016b02c3a919fc0f0000000000000000000000000000150e000b500000",
    unused: "8241ac020463616c6c930117000000000000f83f1a2101021d123e4567e89b12d3a456426614174000080203656e6400",
  },
];
const HEADER = { name: "call", type: REPLY, sequence: 300 };
const read = (hex, codec) => readFramed(framed(Buffer.from(hex, "hex")), codec);

test.each(MESSAGES)("the $codec protocol is written as Apache Thrift writes it", ({ codec, used }) => {
  const structs = times(15, (index) => struct({ 1: index === 14 ? i32(7) : undefined }));
  const body = {
    ...[bool(false), bool(true), i16(-300), i32(-(2 ** 31)), i64(2n ** 63n - 1n), stringMap({ k: "é" })],
    6: list(TYPES.STRUCT, structs),
    40: stringMap({}),
  };
  expect(writeMessage(codec, HEADER, body).toString("hex")).toBe(used);
});

test.each(MESSAGES)("the $codec protocol is read, and unused types are skipped", ({ codec, used, unused }) => {
  const { body, ...header } = read(used, codec);
  expect(header).toMatchObject(HEADER);
  expect([body.bool(0), body.bool(1), body.i32(2), body.i32(3)]).toEqual([false, true, -300, -(2 ** 31)]);
  expect(body.i64(4)).toBe(2n ** 63n - 1n);
  expect(body.attributes(5)).toEqual([{ key: "k", value: "\xc3\xa9" }]);
  expect(body.structs(6).map((each) => each.i32(1))).toEqual([...times(14, () => undefined), 7]);
  expect(read(unused, codec).body.bytes(1)).toBe("end");
});

test("a binary message of an older client has no version", () => {
  expect(read("0000000463616c6c020000012c00", "binary")).toMatchObject(HEADER);
});

test.each([
  ["binary", "80020002", "unknown version"],
  ["binary", "80010002000000000000000005000100", "unknown type"],
  ["binary", "80010002ffffffff", "negative length"],
  ["compact", "8242", "unknown version"],
  ["compact", "824100001e", "unknown type"],
  ["compact", "8241000018ffffffff0f", "negative length"],
  ["compact", "824100001bffffffff0f88", "negative size"],
  ["compact", `8241000015${"ff".repeat(5)}00`, "over 32 bits"],
  ["compact", `8241000016${"ff".repeat(10)}00`, "over 64 bits"],
])("the %s message %s is refused: %s", (codec, hex, reason) => {
  expect(() => read(hex, codec)).toThrow(reason);
});
