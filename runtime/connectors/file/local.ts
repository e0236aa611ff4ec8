import { closeSync, constants, fstatSync, readdirSync, readSync, type Stats, statSync } from "node:fs";
import type { Position, Source } from "../../api/source.js";
import { positionAs } from "../../api/source.js";
import { attempt, causeOf, hasCode } from "../../core/errors.js";
import { LARGE_CHUNK_BYTES } from "../../core/limits.js";
import { checkQueryFolder, openQueryFile, realPathOf } from "../common/files/confinement.js";
import { type Entry, expandGlob } from "../common/files/glob.js";
import { withoutGzippedCopies } from "../common/files/gzipped-copies.js";
import { identityOf } from "../common/files/log-file.js";
import type { FilesPosition, Part } from "../common/files/part.js";
import { partsSource } from "../common/files/parts.js";
import { CHANGED, readExactly } from "./read-exactly.js";

/** A relative glob begins in `from`, which is empty or ends with a slash, and so do its matches. */
async function matchesOf(glob: string, from: string = ""): Promise<string[]> {
  const tree = { list: async (folder: string) => list(folder.startsWith("/") ? folder : from + folder) };
  const matches = await expandGlob(glob, tree).catch((error) =>
    Promise.reject(new Error(`cannot read ${glob}: ${causeOf(error)}`)),
  );
  return matches.map(([path]) => path);
}

export async function globMatches(glob: string, folder: string, realPath: string): Promise<boolean> {
  // A glob that cannot be searched is its own flow's trouble.
  const matches = await matchesOf(glob, `${folder}/`).catch(() => []);
  return matches.some((path) => realPathOf(path, folder) === realPath);
}

export async function openGlob(glob: string, saved: Position | undefined): Promise<Source> {
  const matches = await matchesOf(glob);
  if (matches.length === 0) throw new Error(`cannot read ${glob}: no file matches`);
  const chunk = Buffer.allocUnsafeSlow(LARGE_CHUNK_BYTES);
  // A link such as current.log must not make its file count twice.
  const parts = new Map<string, Part>();
  for (const path of matches) {
    const stats = withFile(path, (fd) => fstatSync(fd));
    if (!parts.has(identityOf(stats))) parts.set(identityOf(stats), partOf(path, stats, chunk));
  }
  const distinct = await withoutGzippedCopies(
    [...parts.values()],
    positionAs<FilesPosition>("files", saved)?.parts ?? [],
  );
  return partsSource(distinct, saved, (path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats !== undefined && parts.has(identityOf(stats));
  });
}

export function openOneFile(fd: number, name: string, saved: Position | undefined): Promise<Source> {
  const chunk = Buffer.allocUnsafeSlow(LARGE_CHUNK_BYTES);
  const { size, mtimeMs } = fstatSync(fd);
  // Standard input may have been handed over partly read, and only reading the rest shows how far.
  let left = fd === 0 ? 0 : size;
  for (let length = Number(fd === 0); length > 0; left += length) length = readSync(fd, chunk);
  const start = Math.max(0, size - left);
  const read = async (position: number, length: number): Promise<Buffer> =>
    attempt(`read ${name}`, () => readExactly(fd, chunk, start + position, length));
  return partsSource([{ name, size: size - start, modified: mtimeMs, read }], saved);
}

export function list(folder: string): Entry[] {
  try {
    checkQueryFolder(folder || ".");
    return readdirSync(folder || ".", { withFileTypes: true }).flatMap((entry): Entry[] => {
      const target = entry.isSymbolicLink() ? statSync(folder + entry.name, { throwIfNoEntry: false }) : entry;
      if (target?.isDirectory()) return [{ name: entry.name, kind: target === entry ? "folder" : "link" }];
      return target?.isFile() ? [{ name: entry.name, kind: "file" }] : [];
    });
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return [];
    throw new Error(`${folder}: ${causeOf(error)}`);
  }
}

/** A file is open only while it is read, since there may be more than a process can hold. */
function withFile<T>(path: string, use: (fd: number) => T): T {
  return attempt(`read ${path}`, () => {
    const fd = openQueryFile(path, constants.O_RDONLY | constants.O_NONBLOCK, "read");
    try {
      return use(fd);
    } finally {
      closeSync(fd);
    }
  });
}

function partOf(path: string, found: Stats, chunk: Buffer): Part {
  return {
    name: path,
    size: found.size,
    modified: found.mtimeMs,
    read: async (position, length) =>
      withFile(path, (fd) => {
        if (identityOf(fstatSync(fd)) !== identityOf(found)) throw new Error(CHANGED);
        return readExactly(fd, chunk, position, length);
      }),
  };
}
