const CASTAGNOLI = 0x82f63b78;
const TABLES = makeTables();

/** Eight tables of 256, so that eight bytes are taken at a time. */
function makeTables(): Int32Array {
  const tables = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CASTAGNOLI : crc >>> 1;
    tables[byte] = crc;
  }
  for (let at = 256; at < tables.length; at++) {
    const before = tables[at - 256] as number;
    tables[at] = (before >>> 8) ^ (tables[before & 255] as number);
  }
  return tables;
}

function fourBytes(tables: Int32Array, word: number, table: number): number {
  return (
    (tables[table + 768 + (word & 255)] as number) ^
    (tables[table + 512 + ((word >>> 8) & 255)] as number) ^
    (tables[table + 256 + ((word >>> 16) & 255)] as number) ^
    (tables[table + (word >>> 24)] as number)
  );
}

/** The checksum of a batch of records. Node has only the other CRC-32. */
export function crc32c(bytes: Buffer): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tables = TABLES;
  const { length } = bytes;
  let crc = -1;
  let at = 0;
  for (; at + 8 <= length; at += 8) {
    crc = fourBytes(tables, crc ^ words.getInt32(at, true), 1024) ^ fourBytes(tables, words.getInt32(at + 4, true), 0);
  }
  for (; at < length; at++) crc = (crc >>> 8) ^ (tables[(crc ^ (bytes[at] as number)) & 255] as number);
  return ~crc >>> 0;
}

const MIX = 0x5bd1e995;
const SEED = 0x9747b28c;

/** Where Kafka's Java producer puts a key: MurmurHash2, without its sign. */
export function partitionOf(key: Buffer, partitions: number): number {
  const rest = key.length % 4;
  let hash = SEED ^ key.length;
  for (let at = 0; at < key.length - rest; at += 4) {
    const word = Math.imul(key.readInt32LE(at), MIX);
    hash = Math.imul(hash, MIX) ^ Math.imul(word ^ (word >>> 24), MIX);
  }
  if (rest > 0) hash = Math.imul(hash ^ key.readUIntLE(key.length - rest, rest), MIX);
  hash = Math.imul(hash ^ (hash >>> 13), MIX);
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions;
}
