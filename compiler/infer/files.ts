// Takes the samples of a file, of a glob's files or of standard input.

import { closeSync, constants, existsSync, fstatSync, readSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { setImmediate } from "node:timers/promises";
import { type Folders, openQueryFile, whileConfinedTo } from "../../runtime/connectors/common/files/confinement.js";
import { expandGlob, isGlob } from "../../runtime/connectors/common/files/glob.js";
import { list } from "../../runtime/connectors/file/local.js";
import { readExactly } from "../../runtime/connectors/file/read-exactly.js";
import { fileSpec, type SourceSpec } from "../../runtime/connectors/source-spec.js";
import { attempt, causeOf } from "../../runtime/core/errors.js";
import type { RandomAccess } from "../../runtime/formats/framing/framer.js";
import { isAvro } from "./avro.js";
import { DECLARE_IT, InferenceError } from "./errors.js";
import { type Inference, type InferOptions, inferFromSamples } from "./index.js";
import { isParquet, withFooter } from "./parquet.js";
import { withS3Files } from "./s3.js";
import type { SampledFile } from "./sample.js";
import { SAMPLE_BYTES, type Sample, takeSample } from "./sample.js";
import { extentOfObject } from "./wrapped-json.js";

/** Of a glob that matches more, the files are chosen at even steps from the first to the last. */
const MOST_FILES = 100;
const LEAST_BYTES = 1 << 15;
/** A few files whose share ends within their first object get enough to show whether that only wraps the events. */
const [MOST_WIDENED, WIDENED_BYTES] = [8, 1 << 17];

export interface FileAccess {
  /** Where relative paths begin, if not in the working directory. */
  readonly folder?: string | undefined;
  /** Reads standard input and keeps its bytes for the flow. Without it, `-` is refused. */
  readonly stdin?: (options: InferOptions) => Promise<Inference>;
  /** A server's limits. `checkSource` throws for a source that a query may not read. */
  readonly policy?: { readonly folders: Folders; checkSource(spec: SourceSpec, folder: string): void } | undefined;
}

export async function inferPath(path: string, options: InferOptions, access: FileAccess): Promise<Inference> {
  const source = fileSpec(path);
  if (source.kind === "stdin") {
    if (access.stdin !== undefined) return access.stdin(options);
    throw new InferenceError("there is no standard input to infer the columns from", DECLARE_IT);
  }
  access.policy?.checkSource(source, access.folder ?? process.cwd());
  if (source.kind === "s3") return withS3Files(source, (files) => inferFiles(path, files, options));
  if (source.kind !== "file")
    throw new InferenceError("columns can be inferred only from local files and from S3", DECLARE_IT);
  const isPattern = isGlob(source.path) && !existsSync(placeOf(source.path, access));
  const files = (isPattern ? await matchesOf(source.path, access) : [source.path]).map(
    (name): SampledFile => ({
      name,
      chunks: () => chunksOf(name, access),
      withFooter: (start) => parquetSample(start, access),
    }),
  );
  return inferFiles(path, files, options);
}

async function inferFiles(path: string, all: readonly SampledFile[], options: InferOptions): Promise<Inference> {
  const step = Math.max(1, (all.length - 1) / (MOST_FILES - 1));
  const files = all.slice(0, MOST_FILES).map((_, index) => all[Math.round(index * step)] as SampledFile);
  const samples: Sample[] = [];
  const share = Math.max(LEAST_BYTES, Math.floor(SAMPLE_BYTES / files.length));
  let widened = 0;
  for (const { name, chunks, withFooter } of files) {
    let start = await takeSample(name, chunks(), share);
    if (share < WIDENED_BYTES && extentOfObject(start) === "cut" && widened++ < MOST_WIDENED)
      start = await takeSample(name, chunks(), WIDENED_BYTES);
    const part = isParquet(start) && !start.whole ? await withFooter(start) : start;
    // The first file's sample has room for the largest event, and each Avro file's for its schema.
    const needsAll = !part.whole && share < SAMPLE_BYTES && (samples.length === 0 || isAvro(part) || isParquet(part));
    if (part.bytes.length > 0) samples.push(needsAll ? await takeSample(name, chunks()) : part);
    await setImmediate();
  }
  if (samples.length > 0) return inferFromSamples(path, samples, options);
  const isPattern = isGlob(path) && all[0]?.name !== path;
  const problem = `${isPattern ? `each file that ${path} matches` : path} is empty, so its columns are not known`;
  throw new InferenceError(problem, DECLARE_IT);
}

function placeOf(path: string, { folder }: FileAccess): string {
  return folder === undefined || isAbsolute(path) ? path : `${folder}/${path}`;
}

async function matchesOf(glob: string, access: FileAccess): Promise<string[]> {
  const listed = async (folder: string) => whileConfinedTo(access.policy?.folders, () => list(placeOf(folder, access)));
  const matches = await expandGlob(glob, { list: listed }).catch((error) =>
    Promise.reject(new Error(`cannot read ${glob}: ${causeOf(error)}`)),
  );
  if (matches.length === 0) throw new Error(`cannot read ${glob}: no file matches`);
  return matches.map(([path]) => path);
}

function open(path: string, access: FileAccess): number {
  const place = placeOf(path, access);
  // Even opening a pipe would disturb its writer.
  const stats = attempt(`read ${path}`, () => statSync(place));
  if (stats.isDirectory()) {
    throw new InferenceError(`${path} is a directory`, `a glob reads its files: '${path.replace(/\/*$/, "/*")}'`);
  }
  if (!stats.isFile()) {
    const problem = `${path} is a ${stats.isFIFO() ? "pipe" : "device or a socket"}, so a sample would take bytes that the flow needs`;
    throw new InferenceError(problem, `pipe it to rtsqlc run and read FROM '-', or ${DECLARE_IT}`);
  }
  return attempt(`read ${path}`, () =>
    whileConfinedTo(access.policy?.folders, () =>
      openQueryFile(place, constants.O_RDONLY | constants.O_NONBLOCK, "read"),
    ),
  );
}

async function parquetSample(start: Sample, access: FileAccess): Promise<Sample> {
  const fd = open(start.name, access);
  return withFooter(start, rangesOf(fd, start.name)).finally(() => closeSync(fd));
}

export function rangesOf(fd: number, name: string): RandomAccess {
  return {
    size: fstatSync(fd).size,
    read: async (position, length) => attempt(`read ${name}`, () => readExactly(fd, Buffer.alloc(0), position, length)),
  };
}

async function* chunksOf(path: string, access: FileAccess): AsyncGenerator<Buffer> {
  const fd = open(path, access);
  try {
    yield* chunksAt(fd, 0, path);
  } finally {
    closeSync(fd);
  }
}

/** Reading by position leaves the descriptor's own where it is. */
export async function* chunksAt(fd: number, start: number, name: string): AsyncGenerator<Buffer> {
  for (let position = start; ; ) {
    const chunk = Buffer.allocUnsafe(LEAST_BYTES);
    const length = attempt(`read ${name}`, () => readSync(fd, chunk, 0, chunk.length, position));
    if (length === 0) return;
    position += length;
    yield chunk.subarray(0, length);
  }
}
