import { MAX_FRAME_BYTES, mebibytes } from "../../../core/limits.js";
import type { PackedEvents } from "../../../formats/events/batches.js";
import type { FlumeEvent } from "../../../formats/events/flume-event.js";

/** One request from a sender. */
export interface Call {
  /** How many bytes it took. */
  readonly length: number;
  readonly events: readonly FlumeEvent[];
  /** In place of `events`, for every call of a connection or none. */
  readonly packed?: PackedEvents;
  /** The sender keeps a pool of connections, and may repeat this call on any of them. */
  readonly isPooled?: boolean;
  /** Sent once the events' rows are with their sinks. */
  readonly reply?: Buffer;
  /** Done at the same moment. */
  readonly confirm?: () => Promise<void>;
}

/**
 * The receiving side of one connection. Each method throws if the bytes are malformed. Until a call is returned,
 * each sees the bytes of the one before, and more.
 */
export interface Protocol {
  /** Whether the sender waits for each reply, and sends the call again if it gets none. */
  readonly resends: boolean;
  /** False if the first call is surely not all there. It is cheap, and keeps nothing of the bytes. */
  mayBeWhole(bytes: Buffer): boolean;
  /** The call at the start of the bytes, or undefined until more have come. */
  read(bytes: Buffer): Call | undefined;
  /** For a protocol whose last call need not be ended: the bytes that would end this one. */
  endingFor?(bytes: Buffer): Buffer | undefined;
}

export function checkFrameSize(bytes: number): void {
  if (bytes < 0) throw new Error("a frame holds a negative length");
  if (bytes > MAX_FRAME_BYTES) {
    throw new Error(`a frame of at least ${bytes} bytes is over the limit of ${mebibytes(MAX_FRAME_BYTES)}`);
  }
}
