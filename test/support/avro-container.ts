// Avro's container files, straight from its specification.
import { crc32, deflateRawSync } from "node:zlib";
import { bytes, join, long, map } from "./avro.js";

export const MARKER = Buffer.from("0123456789abcdef");

export const record = (fields, name = "R") => ({
  type: "record",
  name,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

/** Valid, though it compresses nothing: one literal with a length of four bytes. */
function snappy(data) {
  const [length, checksum] = [Buffer.alloc(4), Buffer.alloc(4)];
  length.writeUInt32LE(data.length - 1);
  checksum.writeUInt32BE(crc32(data));
  // A varint is a long without the zigzag.
  const size = long(data.length % 2 ? -(data.length + 1) / 2 : data.length / 2);
  return join(size, Buffer.of(63 << 2), length, data, checksum);
}

const CODECS = { deflate: deflateRawSync, snappy };

export const header = (schema, codec = "null") =>
  join(
    Buffer.from("Obj\x01"),
    map([
      ["avro.schema", bytes(JSON.stringify(schema))],
      ["avro.codec", bytes(codec)],
    ]),
    MARKER,
  );

export const block = (records, codec = "null") =>
  join(long(records.length), bytes(CODECS[codec]?.(join(records)) ?? join(records)), MARKER);

export const container = (schema, blocks, codec = "null") =>
  join(
    header(schema, codec),
    blocks.map((records) => block(records, codec)),
  );
