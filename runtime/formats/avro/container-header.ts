// The head of a container file, and the codecs that it can name.

import { causeOf, hasCode } from "../../core/errors.js";
import { MAX_EVENT_BYTES, MAX_FRAME_BYTES, mebibytes } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, showBytes } from "../../core/values/binary.js";
import { unsnappy } from "../compression/snappy.js";
import { loadedZstd } from "../compression/zstd/load.js";
import { decodingProblem } from "./codec.js";
import { AvroInput, Truncated } from "./input.js";
import { AvroSchema } from "./schema.js";

export const MAGIC: Bytes = "Obj\x01";
export const MARKER_BYTES = 16;
const CHECKSUM_BYTES = 4;

/** Gives undefined for a block that inflates past the limit, and throws for a damaged one. */
type Inflate = (block: Buffer) => Buffer | undefined;

export interface ContainerHeader {
  readonly length: number;
  readonly schemaText: Bytes;
  readonly schema: AvroSchema;
  readonly codec: string;
  /** For `zstandard`, the add-on must have been loaded. */
  readonly inflate: Inflate;
  /** What follows the header and each block. */
  readonly marker: Buffer;
}

const CODECS: ReadonlyMap<string, Inflate> = new Map<string, Inflate>([
  ["null", (block) => block],
  ["deflate", inflateDeflate],
  ["snappy", inflateSnappy],
  ["zstandard", (block) => loadedZstd()?.unzstd(block, MAX_FRAME_BYTES)],
]);

function inflateDeflate(block: Buffer): Buffer | undefined {
  try {
    return process.getBuiltinModule("node:zlib").inflateRawSync(block, { maxOutputLength: MAX_FRAME_BYTES });
  } catch (error) {
    if (hasCode(error, "ERR_BUFFER_TOO_LARGE")) return undefined;
    throw new Error(`it is not deflate data (${causeOf(error)})`);
  }
}

function inflateSnappy(block: Buffer): Buffer | undefined {
  const data = unsnappy(block.subarray(0, -CHECKSUM_BYTES), MAX_FRAME_BYTES);
  const checksum = block.readUInt32BE(block.length - CHECKSUM_BYTES);
  if (data === undefined || process.getBuiltinModule("node:zlib").crc32(data) === checksum) return data;
  throw new Error("its checksum is wrong");
}

/** `bytes` begin with MAGIC. Gives undefined if they end within the header and more may come. */
export function readHeader(name: string, bytes: Buffer, final: boolean): ContainerHeader | undefined {
  const input = new AvroInput(bytes.subarray(0, MAX_EVENT_BYTES), MAGIC.length);
  const metadata = new Map<Bytes, Bytes>();
  try {
    for (const { key, value } of input.readPairs()) metadata.set(key, value);
    if (input.pos + MARKER_BYTES > input.buf.length) throw new Truncated();
  } catch (error) {
    const tooLong = error instanceof Truncated && bytes.length >= MAX_EVENT_BYTES;
    if (error instanceof Truncated && !tooLong && !final) return undefined;
    const problem = tooLong ? `it is over the limit of ${mebibytes(MAX_EVENT_BYTES)}` : decodingProblem(error);
    throw new Error(`${name}: the header of this Avro container cannot be read: ${problem}`);
  }

  const codec = metadata.get("avro.codec") ?? "null";
  const inflate = CODECS.get(codec);
  if (inflate === undefined) {
    const hint = "convert it with avro-tools recodec --codec deflate";
    const known = [...CODECS.keys()].join(", ");
    throw new Error(`${name} is compressed with ${excerpt(showBytes(codec))}, and the codecs are ${known}; ${hint}`);
  }
  const schemaText = metadata.get("avro.schema") ?? "";
  const length = input.pos + MARKER_BYTES;
  try {
    const schema = new AvroSchema(showBytes(schemaText));
    return { length, schemaText, schema, codec, inflate, marker: Buffer.from(bytes.subarray(input.pos, length)) };
  } catch (error) {
    throw new Error(`${name}: the schema in its header ${causeOf(error)}`);
  }
}
