// Infers a stream from standard input, and keeps the bytes that this takes for the flow.

import { fstatSync, readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { isatty } from "node:tty";
import { DECLARE_IT, InferenceError } from "../compiler/infer/errors.js";
import { chunksAt, rangesOf } from "../compiler/infer/files.js";
import { type Inference, type InferOptions, infer, NoWholeLine } from "../compiler/infer/index.js";
import { causeOf, orNothing } from "../runtime/core/errors.js";

/** How long a pipe is read after its first bytes, since it may be following a log and never end. */
const TIMEOUT_MILLIS = 2000;

/** A pipe that can be read from its start more than once. */
export class KeptPipe {
  private readonly kept: Buffer[] = [];
  private readonly chunks: AsyncIterator<Buffer>;
  private next: Promise<IteratorResult<Buffer>> | undefined;

  constructor(
    private readonly stream: Readable,
    private readonly name: string,
  ) {
    this.chunks = stream[Symbol.asyncIterator]();
  }

  /** Waits for more for as long as the sample has no whole row. */
  async infer(path: string, options: InferOptions): Promise<Inference> {
    for (let least = 1; ; least = this.kept.length + 1) {
      const reading = { paused: false };
      try {
        const inference = await infer(path, this.read(least, reading), options);
        if (!(reading.paused && inference.hasNoRows)) return inference;
      } catch (error) {
        if (!(reading.paused && error instanceof NoWholeLine)) throw error;
      }
    }
  }

  /** All the pipe's bytes, from its first. */
  replay(): Readable {
    const stream: Readable = new Readable({
      read: () => {
        const kept = this.kept.shift();
        if (kept !== undefined) return void stream.push(kept);
        const next = this.next ?? this.chunks.next();
        this.next = undefined;
        next.then(
          ({ done, value }) => stream.push(done ? null : value),
          (error) => stream.destroy(error),
        );
      },
    });
    return stream;
  }

  close(): void {
    this.stream.destroy();
  }

  /** Gives undefined when the time is up, which begins once it has given `least` chunks. */
  private async *read(least: number, reading: { paused: boolean }): AsyncGenerator<Buffer | undefined> {
    let pause: Promise<undefined> = new Promise(() => {});
    for (let count = 0; ; count++) {
      if (count === least) pause = setTimeout(TIMEOUT_MILLIS, undefined, { ref: false });
      if (count === this.kept.length) {
        this.next ??= this.chunks.next();
        const next = await Promise.race([this.next, pause]).catch((error) =>
          Promise.reject(new Error(`cannot read ${this.name}: ${causeOf(error)}`)),
        );
        if (next?.done) return;
        reading.paused = next === undefined;
        if (next === undefined) return yield undefined;
        this.next = undefined;
        this.kept.push(next.value);
      }
      yield this.kept[count];
    }
  }
}

export class StandardInput {
  private pipe: KeptPipe | undefined;

  async infer(options: InferOptions): Promise<Inference> {
    if (isatty(0)) {
      const problem = "standard input is a terminal, so there is nothing to infer the columns from";
      throw new InferenceError(problem, `pipe in the data or a sample of it, or ${DECLARE_IT}`);
    }
    if (fstatSync(0).isFile())
      return infer("-", chunksAt(0, positionInFile(), "standard input"), options, rangesOf(0, "standard input"));
    this.pipe ??= new KeptPipe(process.stdin, "standard input");
    return this.pipe.infer("-", options);
  }

  /** For a flow that is about to run in this process. */
  handOver(): void {
    if (this.pipe !== undefined) Object.defineProperty(process, "stdin", { value: this.pipe.replay() });
    this.pipe = undefined;
  }

  /** A pipe that is still being read would keep the process alive. */
  close(): void {
    this.pipe?.close();
  }
}

/** A file may have been handed over partly read. Only Linux can tell how far without moving the position. */
function positionInFile(): number {
  const info = orNothing(() => readFileSync("/proc/self/fdinfo/0", "latin1"));
  return Number(/^pos:\s*(\d+)/.exec(info ?? "")?.[1] ?? 0);
}
