// The objects of an s3:// address, as files to take samples of.

import type { Part } from "../../runtime/connectors/common/files/part.js";
import { NO_STOP } from "../../runtime/connectors/common/files/part.js";
import { S3Client } from "../../runtime/connectors/common/s3/client.js";
import type { S3Location } from "../../runtime/connectors/common/s3/url.js";
import { findParts } from "../../runtime/connectors/s3/objects.js";
import { withFooter } from "./parquet.js";
import type { SampledFile } from "./sample.js";

const CHUNK_BYTES = 1 << 15;
const TIMEOUT_MILLIS = 30_000;

export async function withS3Files<T>(location: S3Location, use: (files: SampledFile[]) => Promise<T>): Promise<T> {
  const client = new S3Client(TIMEOUT_MILLIS);
  try {
    return await use((await findParts(location, { client, stop: NO_STOP })).map(sampledFile));
  } finally {
    client.close();
  }
}

function sampledFile({ name, size, read: readPart }: Part): SampledFile {
  const read = (position: number, length: number): Promise<Buffer> => readPart(position, length, NO_STOP);
  return {
    name,
    async *chunks(): AsyncGenerator<Buffer> {
      for (let position = 0; position < size; position += CHUNK_BYTES)
        yield read(position, Math.min(CHUNK_BYTES, size - position));
    },
    withFooter: (start) => withFooter(start, { size, read }),
  };
}
