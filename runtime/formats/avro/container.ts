import { CHUNK_BYTES, MAX_EVENT_BYTES, MAX_FRAME_BYTES, MAX_FRAME_ITEMS, mebibytes } from "../../core/limits.js";
import { plural } from "../../core/printable.js";
import { zstdFor } from "../compression/zstd/load.js";
import { EventBatch, type Origin } from "../events/batch.js";
import { SCHEMA_HEADER } from "../events/flume-event.js";
import { ByteQueue } from "../framing/byte-queue.js";
import type { Deliver, Framer } from "../framing/framer.js";
import { AvscInput, decodingProblem } from "./codec.js";
import { type ContainerHeader, MAGIC, MARKER_BYTES, readHeader } from "./container-header.js";
import { REFUSED } from "./flat-record.js";
import { Truncated } from "./input.js";

const OVER_LIMIT = `over the limit of ${mebibytes(MAX_FRAME_BYTES)}`;
const BLOCK_LOST = "The whole block counts as one event, and reading goes on after it.";

interface Block {
  /** In the file, with its marker. */
  readonly length: number;
  readonly data: Buffer;
  /** Where each record ends. */
  readonly ends: Uint32Array;
}

/** Cuts a container file, or several one after another, into records. */
export class ContainerFramer implements Framer {
  private readonly queue = new ByteQueue();
  private readonly ownAttributes: NonNullable<Origin["attributes"]>;
  private header: ContainerHeader | undefined;
  /** Where in the file the queue begins. */
  private offset = 0;
  private seekingMarker = false;

  constructor(
    private readonly origin: Origin,
    private readonly deliver: Deliver,
  ) {
    this.ownAttributes = origin.attributes ?? [];
  }

  get held(): number {
    return this.queue.length;
  }

  async push(chunk: Buffer): Promise<void> {
    this.queue.append(chunk);
    while (await this.step(false));
  }

  async finish(): Promise<void> {
    while (await this.step(true));
  }

  /** Resolves to whether it got anywhere. */
  private async step(final: boolean): Promise<boolean> {
    const { header } = this;
    const bytes = this.queue.view();
    if (bytes.length === 0) return false;
    if (header !== undefined && this.seekingMarker) return this.seekMarker(bytes, header.marker);
    // No block begins so, since its count would be negative.
    if (header === undefined || MAGIC.startsWith(bytes.toString("latin1", 0, 4))) return this.takeHeader(bytes, final);

    const block = readBlock(bytes, header, final);
    if (block === undefined) return false;
    if (typeof block === "string") {
      const next = bytes.indexOf(header.marker);
      const kept = bytes.subarray(0, Math.min(next < 0 ? bytes.length : next, MAX_EVENT_BYTES));
      const flaws = new Map([[0, { problem: `the block at byte ${this.offset}${block}`, hint: BLOCK_LOST }]]);
      await this.deliver(new EventBatch(this.origin, kept, { bounds: [0, kept.length], flaws }));
      this.seekingMarker = true;
    } else {
      await this.deliverRecords(block);
      this.drop(block.length);
    }
    return true;
  }

  private async takeHeader(bytes: Buffer, final: boolean): Promise<boolean> {
    const header = readHeader(this.origin.name, bytes, final);
    if (header === undefined) return false;
    if (header.codec === "zstandard") await zstdFor(this.origin.name);
    this.header = header;
    Object.assign(this.origin, {
      attributes: [{ key: SCHEMA_HEADER, value: header.schemaText }, ...this.ownAttributes],
    });
    this.drop(header.length);
    return true;
  }

  private seekMarker(bytes: Buffer, marker: Buffer): boolean {
    const at = bytes.indexOf(marker);
    this.seekingMarker = at < 0;
    this.drop(at < 0 ? Math.max(0, bytes.length - MARKER_BYTES) : at + MARKER_BYTES);
    return at >= 0;
  }

  private drop(count: number): void {
    this.queue.drop(count);
    this.offset += count;
  }

  private async deliverRecords({ data, ends }: Block): Promise<void> {
    for (let index = 0, start = 0; index < ends.length; ) {
      const bounds: number[] = [];
      let length = 0;
      do {
        const end = (ends[index++] as number) - start;
        bounds.push(length, end);
        length = end;
      } while (index < ends.length && (ends[index] as number) - start <= CHUNK_BYTES);
      // A record that is larger than a batch is always alone in one.
      const oversized = length > MAX_EVENT_BYTES ? "whole" : undefined;
      await this.deliver(new EventBatch(this.origin, data.subarray(start, start + length), { bounds, oversized }));
      start += length;
    }
  }
}

/** Gives undefined if more bytes are needed, and for a block that cannot be read, the rest of a sentence about it. */
function readBlock(bytes: Buffer, header: ContainerHeader, final: boolean): Block | string | undefined {
  const input = new AvscInput(bytes, 0);
  let block = "";
  try {
    const [count, size] = [input.readLong(), input.readLong()];
    if (count < 0 || size < 0) throw new Error("it holds a negative length");
    block = `, of ${plural(count, "record")},`;
    if (size > MAX_FRAME_BYTES) return `${block} is ${OVER_LIMIT}`;
    const length = input.pos + size + MARKER_BYTES;
    if (length > bytes.length && !final) return undefined;
    if (length > bytes.length) return `${block} is cut short by the end of the file`;
    if (!header.marker.equals(bytes.subarray(length - MARKER_BYTES, length))) throw new Error("no marker follows it");
    const data = header.inflate(bytes.subarray(input.pos, input.pos + size));
    return data === undefined
      ? `${block} inflates to ${OVER_LIMIT}`
      : { length, data, ends: endsOf(data, count, header) };
  } catch (error) {
    if (error instanceof Truncated && block === "" && !final) return undefined;
    return `${block} is damaged: ${decodingProblem(error)}`;
  }
}

/** All are found before any is delivered, since damage often shows only at the end. */
function endsOf(data: Buffer, count: number, { schema }: ContainerHeader): Uint32Array {
  if (count > Math.max(data.length, MAX_FRAME_ITEMS)) throw new Truncated();
  const input = new AvscInput(data, 0);
  const ends = new Uint32Array(count);
  for (let index = 0; index < count; index++) {
    const end = schema.flat?.pass(data, input.pos, data.length) ?? REFUSED;
    input.restart(end === REFUSED ? input.pos : end);
    if (end === REFUSED) schema.decoder.skip(input);
    ends[index] = input.pos;
  }
  if (input.pos < data.length) throw new Error("bytes follow its last record");
  return ends;
}
