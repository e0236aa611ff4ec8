import type { Bytes } from "../../core/values/binary.js";
import type { BatchLayout, FramingError } from "../events/batch.js";
import { type EventBatch, NEWLINE } from "../events/batch.js";
import type { Output } from "./docker-lines.js";
import { rewriteDockerLine } from "./docker-lines.js";
import type { LogEntry } from "./entries.js";

const NOTHING = Buffer.alloc(0);

/**
 * The events of one batch. Each is a message, and the bytes before it are `attrs time stream F `, back to a line end.
 * So a CRI line that is whole stays where it is, any format can read a message, and the journal keeps all of it.
 */
export class Messages {
  /** The line on which each event begins, or the index of the event that came whole. */
  readonly places: number[] = [];
  private readonly bounds: number[] = [];
  private readonly flaws = new Map<number, FramingError>();
  /** By an event's index: its lines as they came, or where they are in `source`, if they are not before it. */
  private readonly originals: (Bytes | undefined)[] = [];
  private readonly sourceBounds: number[] = [];
  private source: Buffer = NOTHING;
  private added: Output = outputOf(NOTHING, 0);

  /** `lines` are the bytes in which messages may stay. */
  constructor(private readonly lines: Buffer = NOTHING) {}

  addInPlace(start: number, end: number, place: number): void {
    this.bounds.push(start, end);
    this.places.push(place);
  }

  /** Adds the batch's current line, if it is a whole one in Docker's usual form. */
  addDockerLine(block: EventBatch, place: number, refusesColours: boolean): boolean {
    const { start, end, bytes } = block;
    this.reserve(end - start, bytes.length);
    const textStart = rewriteDockerLine(block, start, end, this.added, refusesColours);
    if (textStart < 0) return false;
    this.source = bytes;
    while (this.sourceBounds.length < this.bounds.length) this.sourceBounds.push(0);
    this.sourceBounds.push(start, end);
    this.addInPlace(this.lines.length + textStart, this.lines.length + this.added.length, place);
    return true;
  }

  add({ first: { attrs, time, stream }, text, original, place, flaw }: Message): void {
    this.originals[this.places.length] = original;
    this.append(`\n${attrs === "" ? "" : `${attrs} `}${time} ${stream} F `, text, place, flaw);
  }

  reject(line: Bytes, place: number, flaw: FramingError): void {
    this.append("\n", line, place, flaw);
  }

  /** With `isUniform`, each event's original is in CRI's form, from which it can be read after its bytes have changed. */
  laidOut(isUniform: boolean): { bytes: Buffer; layout: BatchLayout } {
    const { lines, bounds, flaws, originals, source, sourceBounds } = this;
    const added = this.added.bytes.subarray(0, this.added.length);
    const bytes = added.length === 0 ? lines : lines.length === 0 ? added : Buffer.concat([lines, added]);
    function original(index: number): Bytes {
      const given = isUniform
        ? ""
        : (originals[index] ?? source.toString("latin1", sourceBounds[2 * index], sourceBounds[2 * index + 1] ?? 0));
      return (
        given ||
        bytes.toString(
          "latin1",
          bytes.lastIndexOf(NEWLINE, (bounds[2 * index] as number) - 1) + 1,
          bounds[2 * index + 1],
        )
      );
    }
    return { bytes, layout: { bounds, flaws: flaws.size === 0 ? undefined : flaws, original } };
  }

  private append(before: Bytes, text: Bytes, place: number, flaw: FramingError | undefined): void {
    if (flaw !== undefined) this.flaws.set(this.places.length, flaw);
    this.reserve(before.length + text.length, 0);
    const { added, lines } = this;
    added.length += added.bytes.write(before + text, added.length, "latin1");
    this.addInPlace(lines.length + added.length - text.length, lines.length + added.length, place);
  }

  private reserve(count: number, likelyTotal: number): void {
    const { bytes, length } = this.added;
    if (length + count <= bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(2 * (length + count), likelyTotal));
    bytes.copy(larger, 0, 0, length);
    this.added = outputOf(larger, length);
  }
}

function outputOf(bytes: Buffer, length: number): Output {
  return { bytes, words: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), length };
}

/** One or more entries of one stream. */
export interface Message {
  readonly first: LogEntry;
  readonly place: number;
  text: Bytes;
  /** The entries' lines, as far as they are kept. */
  original: Bytes;
  flaw: FramingError | undefined;
}
