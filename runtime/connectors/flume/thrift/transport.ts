import type { Bytes } from "../../../core/values/binary.js";
import { checkFrameSize } from "../../common/net/protocol.js";

/** Thrown when the bytes run out. Not an Error: it is routine, and a stack trace is costly. */
export class Underrun {
  constructor(readonly needed: number) {}
}

/** The bytes of a message, which may be no longer than a frame. */
export class BoundedTransport {
  position = 0;

  /** `skim`: only the message's length is wanted, so long strings are not made. */
  constructor(
    private readonly bytes: Buffer,
    private readonly skim: boolean = false,
  ) {}

  private advance(length: number): number {
    const start = this.position;
    this.position += length;
    checkFrameSize(length < 0 ? length : this.position);
    if (this.position > this.bytes.length) throw new Underrun(this.position);
    return start;
  }

  read(length: number): Buffer {
    return this.bytes.subarray(this.advance(length), this.position);
  }

  /** Bytes, not text: the caller knows which strings are UTF-8. */
  readString(length: number): Bytes {
    const start = this.advance(length);
    return this.skim ? "" : this.bytes.toString("latin1", start, this.position);
  }

  readByte(): number {
    return this.bytes[this.advance(1)] as number;
  }

  /** Signed, with the high byte first. */
  readInteger(width: number): number {
    return this.bytes.readIntBE(this.advance(width), width);
  }
}
