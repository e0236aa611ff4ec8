// Turns a staged file into the bytes of the file that is published.

import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { MIB } from "../../core/limits.js";
import { fromJson } from "../../core/values/exact-json.js";
import type { Value } from "../../core/values/type.js";
import { isGzipPath } from "../../formats/compression/gzip.js";
import { formatDescriptor } from "../../formats/registry.js";
import { writeRow } from "../common/delivery/local-writer.js";
import { withReader } from "../common/files/records.js";
import type { Manifest, StagedFile, Staging } from "./staging.js";

export function manifestOf(staging: Staging, id: string): Manifest {
  return withReader(staging.reader(id), (reader) => fromJson<Manifest>(reader.expect().toString()));
}

export function contentOf(staging: Staging, file: StagedFile, { path, rows }: Manifest): AsyncIterable<Buffer> {
  const records = recordsOf(staging, file);
  const bytes = rows === undefined ? records : encoded(records, rows);
  if (!isGzipPath(path)) return bytes;
  // The pipeline gives any error to its last stream, whose reader then has it.
  return pipeline(Readable.from(joined(bytes, MIB), { highWaterMark: 1 }), createGzip({ chunkSize: MIB }), () => {});
}

async function* recordsOf(staging: Staging, { id, length }: StagedFile): AsyncGenerator<Buffer> {
  const reader = staging.reader(id);
  try {
    reader.expect();
    while (reader.position < length) yield reader.expect();
  } finally {
    reader.close();
  }
}

async function* encoded(records: AsyncIterable<Buffer>, rows: NonNullable<Manifest["rows"]>): AsyncGenerator<Buffer> {
  const writer = (await formatDescriptor(rows.format).loadWriter())(rows, false);
  for await (const record of records) {
    for (const values of fromJson<Value[][]>(`[${record.toString("utf8", 1)}]`))
      writeRow(writer, { number: 0, time: 0, values });
    yield writer.take(false);
    // Encoding is slow enough that sources and signals need a turn.
    await new Promise(setImmediate);
  }
  yield writer.take(true);
}

/** Pieces of at least `size` bytes, but for the last, which may be empty. */
export async function* joined(chunks: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let [held, length] = [[] as Buffer[], 0];
  for await (const chunk of chunks) {
    held.push(chunk);
    length += chunk.length;
    if (length < size) continue;
    yield held.length === 1 ? chunk : Buffer.concat(held);
    [held, length] = [[], 0];
  }
  yield Buffer.concat(held);
}
