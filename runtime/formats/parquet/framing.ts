import { CHUNK_BYTES, MIB, mebibytes } from "../../core/limits.js";
import { orGzipped } from "../compression/gunzip.js";
import type { Origin } from "../events/batch.js";
import type { Framer, Framing, RandomAccess } from "../framing/framer.js";
import type { WantedField } from "./assembly.js";
import { FileReader } from "./file-reader.js";
import { ENCRYPTED_MAGIC, inMemory, MAGIC, readFooter } from "./footer.js";

/** A file's index is at its end, so one that cannot be read by ranges must be held whole. */
const MAX_HELD_FILE_BYTES = 256 * MIB;
/** Signals and timers get a turn after this many batches. */
const BATCHES_PER_TURN = 8;

/** Decodes these columns of a Parquet file. */
export function parquetFraming(fields: readonly WantedField[]): Framing {
  return (given, deliver) => {
    const origin = Object.assign(given, { unit: "event" });
    const whole = wholeFile(origin);
    let reader: FileReader | undefined;

    async function open(file: RandomAccess): Promise<FileReader> {
      return new FileReader(file, await readFooter(origin.name, file), fields, origin, deliver);
    }
    return {
      get held(): number {
        return whole.held;
      },
      push: (chunk) => whole.push(chunk),
      async finish(): Promise<void> {
        const file = await whole.take();
        const rows = file.size === 0 ? undefined : await open(file);
        for (let piece = await rows?.next(), count = 1; piece !== undefined; piece = await rows?.next(), count++) {
          await piece.deliver();
          if (count % BATCHES_PER_TURN === 0) await new Promise(setImmediate);
        }
      },
      async fetch(file) {
        reader ??= await open(await unpacked(file, whole));
        return reader.next();
      },
    };
  };
}

interface WholeFile extends Pick<Framer, "push" | "held"> {
  take(): Promise<RandomAccess>;
}

function beginsAsParquet(head: Buffer): boolean {
  const start = head.toString("latin1", 0, MAGIC.length);
  return MAGIC.startsWith(start) || start === ENCRYPTED_MAGIC;
}

/** Gathers a file that comes through a pipe, or that is compressed as a whole. */
function wholeFile({ name }: Origin): WholeFile {
  const chunks: Buffer[] = [];
  let size = 0;
  const gatherer: Framer = {
    held: 0,
    async push(chunk): Promise<void> {
      if (size === 0 && !beginsAsParquet(chunk))
        throw new Error(`${name} is not a Parquet file; rtsqlc infer finds its format`);
      size += chunk.length;
      if (size > MAX_HELD_FILE_BYTES) {
        const limit = `the limit of ${mebibytes(MAX_HELD_FILE_BYTES)} for Parquet that is piped in or compressed whole`;
        throw new Error(`${name} is over ${limit}. Save it as a plain file, which can be of any size`);
      }
      chunks.push(Buffer.from(chunk));
    },
    finish: async () => {},
  };
  const framer = orGzipped(() => gatherer)({ name, unit: "event", count: 0 }, gatherer.finish);
  return {
    get held(): number {
      return size;
    },
    push: (chunk) => framer.push(chunk),
    async take(): Promise<RandomAccess> {
      await framer.finish();
      size = 0;
      return inMemory(Buffer.concat(chunks.splice(0)));
    },
  };
}

async function unpacked(file: RandomAccess, whole: WholeFile): Promise<RandomAccess> {
  if (beginsAsParquet(await file.read(0, Math.min(file.size, MAGIC.length)))) return file;
  for (let at = 0; at < file.size; at += CHUNK_BYTES)
    await whole.push(await file.read(at, Math.min(CHUNK_BYTES, file.size - at)));
  return whole.take();
}
