// The beginning of a file, unpacked and decoded by the same stages that a flow uses.

import { MAX_EVENT_BYTES } from "../../runtime/core/limits.js";
import { plural } from "../../runtime/core/printable.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { orGzipped } from "../../runtime/formats/compression/gunzip.js";
import type { Origin } from "../../runtime/formats/events/batch.js";
import { decoding } from "../../runtime/formats/framing/encodings.js";
import { DamagedFile, type Framer, type Framing } from "../../runtime/formats/framing/framer.js";
import { anyLineEnds } from "../../runtime/formats/framing/line-ends.js";

/** There is room for the largest event, and for an Avro header. */
export const SAMPLE_BYTES = 2 * MAX_EVENT_BYTES;
/** gzip can go on for ever and give nothing. */
const MOST_READ = 4 * SAMPLE_BYTES;
const MOST_LINES = 20_000;

export interface Sample {
  readonly name: string;
  readonly bytes: Buffer;
  /** The sample is the whole file. */
  readonly whole: boolean;
}

/** A file of which a sample may be taken. */
export interface SampledFile {
  readonly name: string;
  chunks(): AsyncIterable<Buffer>;
  /** For Parquet, whose schema is at its end. */
  withFooter(start: Sample): Promise<Sample>;
}

class SampleComplete extends Error {}

function collector(pieces: Buffer[], limit: number): Framer {
  let size = 0;
  return {
    held: 0,
    async push(chunk): Promise<void> {
      pieces.push(Buffer.from(chunk));
      size += chunk.length;
      if (size > limit) throw new SampleComplete();
    },
    finish: async () => {},
  };
}

function originOf(name: string): Origin {
  return { name, unit: "line", count: 0, detected: {} };
}

/** A chunk of undefined says that the input has paused, and is not to be waited for. */
export async function takeSample(
  name: string,
  chunks: AsyncIterable<Buffer | undefined>,
  limit: number = SAMPLE_BYTES,
): Promise<Sample> {
  const pieces: Buffer[] = [];
  const framer = orGzipped(() => collector(pieces, limit))(originOf(name), async () => {});
  let read = 0;
  try {
    for await (const chunk of chunks) {
      if (chunk === undefined || read > MOST_READ) throw new SampleComplete();
      read += chunk.length;
      await framer.push(chunk);
    }
    await framer.finish();
    return { name, bytes: Buffer.concat(pieces), whole: true };
  } catch (error) {
    if (!(error instanceof SampleComplete || (error instanceof DamagedFile && pieces.length > 0))) throw error;
    return { name, bytes: Buffer.concat(pieces).subarray(0, limit), whole: false };
  }
}

/** In UTF-8, with LF or CRLF line ends. */
export async function decoded(sample: Sample, encoding: string): Promise<Sample> {
  const pieces: Buffer[] = [];
  const origin = originOf(sample.name);
  const framer = decoding(origin, encoding, anyLineEnds(origin, collector(pieces, Number.POSITIVE_INFINITY)));
  await framer.push(sample.bytes);
  await framer.finish();
  const bytes = Buffer.concat(pieces);
  return { ...sample, bytes: bytes.toString("hex", 0, 3) === "efbbbf" ? bytes.subarray(3) : bytes };
}

/** Short lines cost more than their bytes. */
export function firstLines(text: Sample, fileCount: number): Sample {
  let end = 0;
  for (let count = 0; count < MOST_LINES / fileCount; count++) {
    end = text.bytes.indexOf("\n", end) + 1;
    if (end === 0 || end === text.bytes.length) return text;
  }
  return { ...text, bytes: text.bytes.subarray(0, end), whole: false };
}

/** The sample's whole events, as a framing cuts them. */
export async function eventsOf({ name, bytes, whole }: Sample, framing: Framing): Promise<Bytes[]> {
  const bodies: Bytes[] = [];
  const framer = framing(originOf(name), async (events) => {
    while (events.layout.oversized === undefined && events.next()) bodies.push(events.body());
  });
  await framer.push(bytes);
  await (whole ? framer.finish() : framer.waited?.(Number.POSITIVE_INFINITY));
  return bodies;
}

/** The sample's extent for a message, such as "its first 120 lines". */
export function extentOf(samples: readonly Sample[], count: number, noun: string): string {
  if (samples.length > 1) return `${plural(count, noun)} of ${samples.length} files`;
  return `${samples[0]?.whole ? "its" : "its first"} ${plural(count, noun)}`;
}
