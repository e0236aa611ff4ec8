// The add-on `zstd`. Only `loadZstd` may load it.
import type { Origin } from "../../events/batch.js";
import { DamagedFile, type Framer } from "../../framing/framer.js";
import { currentLibrary, Decoder, ZstdError } from "./decoder.js";

/** Why the flow cannot read zstd. Only the stand-in has a reason. */
export const MISSING: string | undefined = undefined;

/** Four bytes can stand for a block, so signals and timers get a turn after this many. */
const BLOCKS_PER_TURN = 16;
const FRESH_COPY = "Get a fresh copy of it";
const UNPACK_IT = "Pipe it in through zstd -d";

/** What is wrong with a file, and what to do, by the decoder's error. */
const FAILURES: Readonly<Record<number, string>> = {
  [ZstdError.NOT_ZSTD]: `what follows its zstd data is not zstd. ${FRESH_COPY}`,
  [ZstdError.CHECKSUM]: `its zstd checksum is wrong, so some of the rows already given may be wrong too. ${FRESH_COPY}`,
  [ZstdError.WINDOW]: `its zstd window is over the limit of 128 MiB. ${UNPACK_IT} --long=31`,
  [ZstdError.DICTIONARY]: `it needs a zstd dictionary. ${UNPACK_IT} -D`,
  [ZstdError.MEMORY]: `there is no memory for its zstd window. ${UNPACK_IT}`,
};

/** Gives undefined if the result would be longer than `limit`. Throws on damage. */
export function unzstd(input: Uint8Array, limit: number): Buffer | undefined {
  const decoder = new Decoder();
  const blocks: Buffer[] = [];
  let size = 0;
  try {
    for (const block of decoder.blocksOf(input)) {
      size += block.length;
      if (size > limit) return undefined;
      blocks.push(Buffer.from(block));
    }
    if (!decoder.isBetweenFrames) throw new Error("its zstd data is cut short");
    return blocks.length === 1 ? blocks[0] : Buffer.concat(blocks);
  } finally {
    decoder.close();
  }
}

/** Throws if no zstd data could be read, so that the caller does not take each piece of it for damaged. */
export function checkZstd(): void {
  currentLibrary();
}

/** What the first block among a file's first bytes holds. Nothing, if it is damaged or not whole. */
export function firstBlockOf(head: Buffer): Buffer {
  const decoder = new Decoder();
  try {
    return Buffer.from(decoder.blocksOf(head).next().value ?? []);
  } catch {
    return Buffer.alloc(0);
  } finally {
    decoder.close();
  }
}

/** Each block goes to `inner` before the next is decoded, so memory does not depend on the ratio. */
export function unzstdFramer(origin: Origin, inner: Framer): Pick<Framer, "push" | "finish"> {
  const decoder = new Decoder();
  let blocks = 0;

  async function fail(failure: string): Promise<never> {
    decoder.close();
    await inner.waited?.(Number.POSITIVE_INFINITY);
    throw new DamagedFile(`cannot read all of ${origin.name}: ${failure}`);
  }
  return {
    async push(chunk): Promise<void> {
      try {
        for (const block of decoder.blocksOf(chunk)) {
          await inner.push(Buffer.from(block));
          if (++blocks % BLOCKS_PER_TURN === 0) await new Promise(setImmediate);
        }
      } catch (error) {
        decoder.close();
        if (!(error instanceof ZstdError)) throw error;
        if (error.code === ZstdError.NOT_ZSTD) await inner.finish();
        await fail(FAILURES[error.code] ?? `its zstd data is damaged. ${FRESH_COPY}`);
      }
    },
    finish: () =>
      decoder.isBetweenFrames
        ? inner.finish()
        : fail("it ends in the middle of its zstd data. It may have been cut off, or still be being written"),
  };
}
