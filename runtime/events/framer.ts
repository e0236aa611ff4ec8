import type { EventBatch, Origin } from "./batch.js";

/** Resolves once the batch's rows are written or queued. Sources wait for it, which is how pressure flows back. */
export type Deliver = (batch: EventBatch) => Promise<void>;

/** Cuts a stream of bytes into events. */
export interface Framer {
  push(chunk: Buffer): Promise<void>;
  /** The input has ended, so what is held is its last event. */
  finish(): Promise<void>;
  /** The size of the unfinished event. */
  readonly held: number;
}

export type Framing = (origin: Origin, deliver: Deliver) => Framer;

const SIGNATURES: readonly (readonly [start: string, description: string])[] = [
  ["\x1f\x8b\x08", "is compressed with gzip. Pipe it in through zcat"],
  ["\xff\xfe", "is UTF-16. Convert it to UTF-8, for example with iconv"],
  ["\xfe\xff", "is UTF-16. Convert it to UTF-8, for example with iconv"],
  ["Obj\x01", "is an Avro container file, which cannot be read as a stream of events"],
];

/** Stops at once on a file whose every event would be misread. */
export function refuseForeignFile(origin: Origin, head: Buffer): void {
  const text = head.toString("latin1", 0, 4);
  const description = SIGNATURES.find(([start]) => text.startsWith(start))?.[1];
  if (description !== undefined) throw new Error(`${origin.name} ${description}`);
}
