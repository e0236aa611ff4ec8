import { closeSync, constants, fstatSync, openSync, readdirSync, readSync, type Stats, statSync } from "node:fs";
import { attempt, causeOf, hasCode } from "../../errors.js";
import { CHUNK_BYTES, type Source } from "../source.js";
import { identityOf } from "../tail/log-file.js";
import { type Entry, expandGlob } from "./glob.js";
import { type Part, partsSource } from "./parts.js";

export async function openGlob(glob: string): Promise<Source> {
  const matches = await expandGlob(glob, { list: async (folder) => list(folder) }).catch((error) =>
    Promise.reject(new Error(`cannot read ${glob}: ${causeOf(error)}`)),
  );
  if (matches.length === 0) throw new Error(`cannot read ${glob}: no file matches`);
  const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  // A link such as current.log must not make its file count twice.
  const parts = new Map<string, Part>();
  for (const [path] of matches) {
    const stats = withFile(path, (fd) => fstatSync(fd));
    if (!parts.has(identityOf(stats))) parts.set(identityOf(stats), partOf(path, stats, chunk));
  }
  return partsSource([...parts.values()], (path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats !== undefined && parts.has(identityOf(stats));
  });
}

function list(folder: string): Entry[] {
  try {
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
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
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
        const same = identityOf(fstatSync(fd)) === identityOf(found);
        if (same && readSync(fd, chunk, 0, length, position) === length) return chunk.subarray(0, length);
        throw new Error("it was replaced or cut short while it was being read");
      }),
  };
}
