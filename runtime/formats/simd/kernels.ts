// The routines of kernels/, which find delimiters and JSON values several times faster than a loop in JavaScript.
import { BINARY } from "./binary.js";

type Constant =
  | "BATCH"
  | "LINE_ENDS"
  | "MOST_BATCH_BYTES"
  | "MOST_PATTERN_BYTES"
  | "MOST_PLACES"
  | "MOST_ROWS_BYTES"
  | "PATTERNS"
  | "PLACES"
  | "ROWS";

interface Routines {
  findLineEnds(end: number): number;
  findFieldEnds(start: number, end: number, delimiter: number, count: number): void;
  hasWideLine(end: number, delimiter: number, width: number): number;
  matchShape(start: number, end: number, shape: number): number;
  writePlainRow(start: number, end: number, to: number): number;
}

interface Exports extends Routines, Readonly<Record<Constant, { readonly value: number }>> {
  readonly memory: { readonly buffer: ArrayBuffer };
}

declare const WebAssembly: {
  readonly Module: new (binary: Buffer) => object;
  readonly Instance: new (module: object) => { readonly exports: Exports };
};

/** A part of the kernels' memory, which holds a copy of whichever bytes were last asked for. */
export class Region {
  private owner: object | undefined = undefined;

  constructor(private readonly memory: Uint8Array) {}

  get capacity(): number {
    return this.memory.length;
  }

  /** Puts the owner's bytes in the kernels' memory, or gives false if they do not fit. The bytes must not change. */
  hold(owner: { readonly bytes: Uint8Array }): boolean {
    return this.owner === owner || this.copy(owner);
  }

  private copy(owner: { readonly bytes: Uint8Array }): boolean {
    if (owner.bytes.length > this.capacity) return false;
    this.memory.set(owner.bytes);
    this.owner = owner;
    return true;
  }
}

export class Kernels {
  readonly run: Routines;
  readonly batch: Region;
  readonly patterns: Region;
  /** What the last call has found. */
  readonly places: Int32Array;
  readonly lineEnds: Int32Array;
  readonly rows: Uint8Array;

  constructor(run: Exports) {
    // V8 keeps the exports as a dictionary, and would look each call up in that.
    const { findLineEnds, findFieldEnds, hasWideLine, matchShape, writePlainRow } = run;
    this.run = { findLineEnds, findFieldEnds, hasWideLine, matchShape, writePlainRow };
    const { buffer } = run.memory;
    this.batch = new Region(new Uint8Array(buffer, run.BATCH.value, run.MOST_BATCH_BYTES.value));
    this.patterns = new Region(new Uint8Array(buffer, run.PATTERNS.value, run.MOST_PATTERN_BYTES.value));
    this.places = new Int32Array(buffer, run.PLACES.value, run.MOST_PLACES.value);
    this.lineEnds = new Int32Array(buffer, run.LINE_ENDS.value, run.MOST_BATCH_BYTES.value);
    this.rows = new Uint8Array(buffer, run.ROWS.value, run.MOST_ROWS_BYTES.value);
  }
}

let loaded: { readonly kernels?: Kernels } | undefined;

/** Undefined where WebAssembly cannot run: under `--jitless` or `ulimit -v`, or on a processor without SIMD. */
export function loadKernels(): Kernels | undefined {
  try {
    loaded ??= {
      kernels: new Kernels(new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(BINARY, "hex"))).exports),
    };
  } catch {
    loaded = {};
  }
  return loaded.kernels;
}
