import type { EventBatch, Origin } from "../events/batch.js";
import { ByteQueue } from "./byte-queue.js";

/** A live source that has been quiet for this long has said all that it has to say for now. */
export const QUIET_MILLIS = 500;

/** Resolves once the batch's rows are written or queued. Sources wait for it, which is how pressure flows back. */
export type Deliver = (batch: EventBatch) => Promise<void>;

/** A file of which any range can be read. */
export interface RandomAccess {
  readonly size: number;
  /** Just so many bytes. They are valid until the next read. */
  read(position: number, length: number): Promise<Buffer>;
}

/** Some events that are ready, and the share of the file's size that they stand for. */
export interface Piece {
  readonly bytes: number;
  deliver(): Promise<void>;
}

/** Cuts a stream of bytes into events. */
export interface Framer {
  push(chunk: Buffer): Promise<void>;
  /** The input has ended, so what is held is its last event. */
  finish(): Promise<void>;
  /**
   * A live source has waited this much longer for input, and at a stop, for ever. Whole lines are not held for long.
   * A file never waits, so that its events do not depend on the clock.
   */
  waited?(millis: number): Promise<void>;
  /**
   * For a format that reads a file by ranges. A source that can offer those calls this until it gives undefined, and
   * pushes nothing. The pieces begin after the events that the origin has counted.
   */
  readonly fetch?: ((file: RandomAccess) => Promise<Piece | undefined>) | undefined;
  /** The size of the unfinished event. */
  readonly held: number;
}

/** What a framing keeps from one batch of whole events to the next. Checkpoints save it. */
export interface Carry {
  /** Plain data, which is replaced and never changed. */
  value?: unknown;
  /** No further batch will come, so nothing is to be kept. */
  readonly isLast?: boolean | undefined;
}

export interface Framing {
  (origin: Origin, deliver: Deliver): Framer;
  /** Does for events that come whole, as Flume's do, what the framer does for those that it cuts out. */
  readonly adapt?: (events: EventBatch, notice: Origin["notice"], carry?: Carry) => EventBatch;
  /** Of a shipper's record, the format reads the whole, and not only the message. */
  readonly readsRecords?: boolean;
}

/** The rest of a file cannot be read, but the events before this are good. */
export class DamagedFile extends Error {}

/** Holds the first bytes until `choose` can tell from them which framer is to have them all. `last` insists. */
export function afterHead(choose: (head: Buffer, last: boolean) => Framer | undefined): Framer {
  const head = new ByteQueue();
  let chosen: Framer | undefined;
  let quiet = 0;

  async function settle(last: boolean): Promise<void> {
    if (chosen !== undefined || head.length === 0) return;
    const bytes = head.view();
    chosen = choose(bytes, last);
    if (chosen === undefined) return;
    head.clear();
    await chosen.push(bytes);
  }
  return {
    get held(): number {
      return chosen?.held ?? head.length;
    },
    push(chunk): Promise<void> {
      if (chosen !== undefined) return chosen.push(chunk);
      head.append(chunk);
      quiet = 0;
      return settle(false);
    },
    async waited(millis): Promise<void> {
      if (chosen !== undefined) return chosen.waited?.(millis);
      quiet += millis;
      if (quiet < QUIET_MILLIS) return;
      await settle(true);
      await (chosen as Framer | undefined)?.waited?.(quiet);
    },
    async finish(): Promise<void> {
      await settle(true);
      await chosen?.finish();
    },
  };
}

/** A framer that changes the bytes on their way to another. At the end, `convert` is called with none. */
export function converting(inner: Framer, convert: (chunk?: Buffer) => Buffer): Framer {
  return {
    get held(): number {
      return inner.held;
    },
    push: (chunk) => inner.push(convert(chunk)),
    waited: async (millis) => inner.waited?.(millis),
    async finish(): Promise<void> {
      await inner.push(convert());
      await inner.finish();
    },
  };
}

const SIGNATURES: readonly (readonly [start: RegExp, description: string])[] = [
  [/^4f626a01/, "is an Avro container file. Read it with EVENT FORMAT 'avro'"],
  // The two zeros that begin a big-endian mark have been skipped as a hole.
  [/^(?:fffe0000|(?:0000)?feff0000)/, "is UTF-32. Convert it to UTF-8, for example with iconv"],
  [/^504b0304/, "is a zip archive or a workbook. Unpack it, or save the sheet as CSV"],
  [/^d0cf11e0a1b1/, "is an Excel workbook or another Office file. Save the sheet as CSV"],
  [/^425a683.314159/, "is compressed with bzip2. Pipe it in through bzcat"],
  [/^fd377a585a00/, "is compressed with xz. Pipe it in through xzcat"],
  [/^28b52ffd/, "is compressed twice. Pipe it in through zcat or zstdcat"],
  [/^5041523115/, "is a Parquet file. Read it with EVENT FORMAT 'parquet'"],
];

/** Stops at once on a file whose every event would be misread. */
export function refuseForeignFile(origin: Origin, head: Buffer): void {
  const hex = head.toString("hex", 0, 8);
  const description = SIGNATURES.find(([start]) => start.test(hex))?.[1];
  if (description !== undefined) throw new Error(`${origin.name} ${description}`);
}
