import type { Bytes } from "../../values/binary.js";
import { checkFrameSize } from "../protocol.js";

/** Bounds the work of reading a message again each time that more of it has come. */
const MAX_VALUES = 10_000;

/** Thrown when the bytes run out. Not an Error: it is routine, and a stack trace is costly. */
export class Underrun {
  constructor(readonly needed: number) {}
}

/** What thrift's protocols read from and write to. Its own transports have no limit of size. */
export class BoundedTransport {
  position = 0;
  readonly written: Buffer[] = [];
  private valuesLeft = MAX_VALUES;

  constructor(private readonly bytes: Buffer) {}

  private advance(length: number): number {
    if (--this.valuesLeft < 0) throw new Error(`a Thrift message holds over ${MAX_VALUES} values`);
    checkFrameSize(length);
    const start = this.position;
    this.position += length;
    checkFrameSize(this.position);
    if (this.position > this.bytes.length) throw new Underrun(this.position);
    return start;
  }

  read(length: number): Buffer {
    return this.bytes.subarray(this.advance(length), this.position);
  }

  /** Bytes, not text: the caller knows which strings are UTF-8. */
  readString(length: number): Bytes {
    return this.bytes.toString("latin1", this.advance(length), this.position);
  }

  readByte(): number {
    return this.bytes.readInt8(this.advance(1));
  }

  readI16(): number {
    return this.bytes.readInt16BE(this.advance(2));
  }

  readI32(): number {
    return this.bytes.readInt32BE(this.advance(4));
  }

  readDouble(): number {
    return this.bytes.readDoubleBE(this.advance(8));
  }

  write(bytes: Buffer): void {
    this.written.push(bytes);
  }

  setCurrSeqId(): void {}
}
