import type { FlumeEvent } from "../events/flume-event.js";
import { MAX_FRAME_BYTES, mebibytes } from "../limits.js";

/** One request from a sender. The reply is sent only after the events' rows are written. */
export interface Call {
  /** How many bytes it took. */
  readonly length: number;
  readonly events: readonly FlumeEvent[];
  readonly reply?: Buffer;
}

/** The receiving side of one connection. */
export interface Protocol {
  /**
   * The call at the start of the bytes, or undefined until more have come. Throws if they are malformed.
   * Until a call is returned, each attempt sees the bytes of the one before, and more.
   */
  read(bytes: Buffer): Call | undefined;
}

export interface Peer {
  readonly host: string;
  notice(message: string): void;
}

export function checkFrameSize(bytes: number): void {
  if (bytes < 0) throw new Error("a frame holds a negative length");
  if (bytes > MAX_FRAME_BYTES) {
    throw new Error(`a frame of at least ${bytes} bytes is over the limit of ${mebibytes(MAX_FRAME_BYTES)}`);
  }
}
