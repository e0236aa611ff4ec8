import { CHUNK_BYTES } from "../../core/limits.js";
import { NEWLINE } from "../events/batch.js";
import { ByteQueue } from "../framing/byte-queue.js";
import { SEARCH_BYTES } from "./next-item.js";

export interface ItemCutter {
  /** At a damaged item it stops, and gives the bytes from that item's start on, which may have come earlier. */
  cut(piece: Buffer): Promise<Buffer | undefined>;
  /** `line` begins with that item. Gives how many of its bytes are done with. */
  passDamage(line: Buffer): Promise<number>;
}

/** Holds the bytes after a damaged item until there are enough to search. How many that is does not depend on the chunks. */
export class Backlog {
  private readonly queue = new ByteQueue();
  private isAtDamage = false;
  /** So many of the bytes are known to hold no line end. */
  private searched = 0;

  constructor(private readonly cutter: ItemCutter) {}

  get length(): number {
    return this.queue.length;
  }

  async push(chunk: Buffer): Promise<void> {
    let at = 0;
    for (; at < chunk.length && !this.isAtDamage; at += CHUNK_BYTES) {
      const left = await this.cutter.cut(chunk.subarray(at, at + CHUNK_BYTES));
      this.isAtDamage = left !== undefined;
      if (left !== undefined) this.queue.append(left);
    }
    this.queue.append(chunk.subarray(at));
    await this.catchUp(false);
  }

  /** Goes as far as it can without more input, which is to the end if there will be none. */
  async catchUp(final: boolean): Promise<void> {
    while (this.queue.length > 0) {
      const bytes = this.queue.view();
      const passed = await (this.isAtDamage ? this.passDamage(bytes, final) : this.cut(bytes));
      if (passed === undefined) return;
      this.queue.drop(passed);
      this.searched = Math.max(0, this.searched - passed);
    }
  }

  private async passDamage(bytes: Buffer, final: boolean): Promise<number | undefined> {
    const newline = bytes.indexOf(NEWLINE, this.searched);
    this.searched = newline < 0 ? bytes.length : newline;
    if (newline < 0 && bytes.length < SEARCH_BYTES && !final) return undefined;
    this.isAtDamage = false;
    return this.cutter.passDamage(bytes.subarray(0, Math.min(this.searched, SEARCH_BYTES)));
  }

  private async cut(bytes: Buffer): Promise<number> {
    const piece = bytes.subarray(0, CHUNK_BYTES);
    const left = await this.cutter.cut(piece);
    this.isAtDamage = left !== undefined;
    if (left === undefined || left.length <= piece.length) return piece.length - (left?.length ?? 0);
    const all = Buffer.concat([left, bytes.subarray(piece.length)]);
    this.queue.clear();
    this.queue.append(all);
    return 0;
  }
}
