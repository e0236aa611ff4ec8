// Zstandard's own decoder, as WebAssembly. fzstd 0.1.1 is a fifth of the size, but it takes 2.5 times as long, and 15
// times with `--long`, and it gave wrong bytes with no error for 271 of 300 files in which one bit was changed.
import { causeOf } from "../../../core/errors.js";
import { MIB } from "../../../core/limits.js";
import { BINARY } from "./binary.js";

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): number;
  /** Gives 0 at the end of a frame, an error's code negated, or else how many bytes it would like next. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

declare const WebAssembly: {
  readonly Module: new (binary: Buffer) => object;
  readonly Instance: new (module: object, imports: object) => { readonly exports: Exports };
};

const BLOCK_BYTES = 1 << 17;
const BLOCK_HEADER_BYTES = 3;
/** A memory cannot pass 2 GiB, and each of a glob's files has a window. Past this size, new frames get a new memory. */
const FULL_BYTES = 512 * MIB;
/** The codes of zstd_errors.h go no higher. */
const LAST_ERROR = 120;

/** A frame that cannot be decoded. `code` is from zstd_errors.h. */
export class ZstdError extends Error {
  static readonly NOT_ZSTD = 10;
  static readonly WINDOW = 16;
  static readonly CHECKSUM = 22;
  static readonly DICTIONARY = 32;
  static readonly MEMORY = 64;

  constructor(readonly code: number) {
    super(PROBLEMS[code] ?? "it is not zstd data");
  }
}

const PROBLEMS: Readonly<Record<number, string>> = {
  [ZstdError.WINDOW]: "its zstd window is over the limit of 128 MiB",
  [ZstdError.CHECKSUM]: "its zstd checksum is wrong",
  [ZstdError.DICTIONARY]: "it needs a zstd dictionary",
  [ZstdError.MEMORY]: "there is no memory for its zstd window",
};

/** One instance, with room for a block on its way in and out, and for the two structs that describe those. */
class Library {
  readonly run: Exports;
  readonly structs: number;
  readonly input: number;
  readonly output: number;

  constructor() {
    try {
      compiled ??= new WebAssembly.Module(Buffer.from(BINARY, "hex"));
      this.run = new WebAssembly.Instance(compiled, { env: { emscripten_notify_memory_growth: () => {} } }).exports;
    } catch (error) {
      const hint = "Do without --jitless; under ulimit -v, give node --disable-wasm-trap-handler";
      throw new Error(`zstd needs WebAssembly, which cannot start (${causeOf(error)}). ${hint}`);
    }
    this.structs = this.run.malloc(24);
    this.input = this.run.malloc(BLOCK_BYTES);
    this.output = this.run.malloc(BLOCK_BYTES);
  }
}

let compiled: object | undefined;
let newest: Library | undefined;

/** Throws if WebAssembly cannot start. */
export function currentLibrary(): Library {
  if (newest === undefined || newest.run.memory.buffer.byteLength > FULL_BYTES) newest = new Library();
  return newest;
}

/** Frees the window of a file that was left half read, as a sample's is. */
const abandoned = new FinalizationRegistry<() => void>((free) => free());

/** Decodes frames, one after another. It holds a window only while it is within one. */
export class Decoder {
  private frame: { readonly library: Library; readonly context: number } | undefined;
  private wanted = 0;

  get isBetweenFrames(): boolean {
    return this.frame === undefined;
  }

  /** Gives each block as it is decoded. A block is valid until any decoder goes on. */
  *blocksOf(bytes: Uint8Array): Generator<Buffer> {
    for (let at = 0, isFull = false; at < bytes.length || isFull; ) {
      const { library, context } = this.frame ?? this.open();
      const { run, structs, input, output } = library;
      // A call that fails gives nothing. So no call goes past the end of a block, into a header that may be damaged.
      const wanted = this.wanted > BLOCK_HEADER_BYTES ? this.wanted - BLOCK_HEADER_BYTES : this.wanted;
      const piece = bytes.subarray(at, at + Math.min(wanted, BLOCK_BYTES));
      new Uint8Array(run.memory.buffer).set(piece, input);
      new Int32Array(run.memory.buffer, structs).set([input, piece.length, 0, output, BLOCK_BYTES, 0]);
      const result = run.ZSTD_decompressStream(context, structs + 12, structs);
      const [, , used = 0, , , made = 0] = new Int32Array(run.memory.buffer, structs, 6);
      const isError = result < 0 && result >= -LAST_ERROR;
      if (isError || result === 0) this.close();
      if (isError) throw new ZstdError(-result);
      this.wanted = result >>> 0;
      at += used;
      isFull = made === BLOCK_BYTES && result !== 0;
      if (made > 0) yield Buffer.from(run.memory.buffer, output, made);
    }
  }

  close(): void {
    this.frame?.library.run.ZSTD_freeDCtx(this.frame.context);
    this.frame = undefined;
    abandoned.unregister(this);
  }

  private open(): NonNullable<Decoder["frame"]> {
    const library = currentLibrary();
    const context = library.run.ZSTD_createDCtx();
    if (context === 0) throw new ZstdError(ZstdError.MEMORY);
    abandoned.register(this, library.run.ZSTD_freeDCtx.bind(undefined, context), this);
    this.wanted = 1;
    this.frame = { library, context };
    return this.frame;
  }
}
