// Rotation compresses a log after a run has read some of it, and for a while both the log and its compressed copy are there.

import { tmpdir } from "node:os";
import { loadZstd } from "../../../formats/compression/zstd/load.js";
import { canUnpack, startOfPacked, unpack } from "./compressed.js";
import { cursorAt, holds } from "./cursor.js";
import { LogFile } from "./log-file.js";
import { NO_STOP, type Part, type PartPosition } from "./part.js";
import { beginsWith } from "./sample.js";

/** Leaves out a compressed copy of another of the files, and unpacks one that holds what an earlier run read as plain text. */
export async function withoutGzippedCopies(parts: readonly Part[], saved: readonly PartPosition[]): Promise<Part[]> {
  await loadZstd();
  const names = new Set(parts.map(({ name }) => name));
  const plain = saved.filter(({ mark }) => mark.anchor.learnt.gzipped !== true);
  const finished = new Set(saved.map(({ position, modified }) => `${position} ${modified}`));
  const kept: Part[] = [];
  for (const part of parts) {
    const original = part.name.replace(/\.\w+$/, "");
    const mayBeCopy = names.has(original) || (plain.length > 0 && !finished.has(`${part.size} ${part.modified}`));
    const file = canUnpack({ path: part.name }) && mayBeCopy ? LogFile.open(part.name) : undefined;
    if (file === undefined) {
      kept.push(part);
      continue;
    }
    const start = startOfPacked(file);
    const candidates = plain.filter(({ head }) => beginsWith(start, head));
    const isCopy = names.has(original) && withOpen(original, (other) => other.read(0, start.length).equals(start));
    const content = isCopy || candidates.length === 0 ? undefined : await unpack(file, tmpdir(), NO_STOP);
    const earlier = typeof content === "object" ? candidates.find((each) => holds(content, each)) : undefined;
    if (typeof content === "object" && earlier !== undefined) {
      const isStillThere = names.has(earlier.name) && withOpen(earlier.name, (other) => content.isPrefixOf(other));
      if (isStillThere) content.close();
      else kept.push(unpackedPart(part, file, content));
    } else {
      if (typeof content === "object") content.close();
      if (!isCopy) kept.push(part);
    }
    file.close();
  }
  return kept;
}

function withOpen(path: string, test: (file: LogFile) => boolean): boolean {
  const file = LogFile.open(path);
  const result = file !== undefined && test(file);
  file?.close();
  return result;
}

/** The unpacked content stays open until the process ends. */
function unpackedPart({ name, modified }: Part, packed: LogFile, content: LogFile): Part {
  const read = async (position: number, length: number): Promise<Buffer> => content.read(position, length);
  return { name, modified, size: content.size, read, packed: cursorAt(packed, packed.size) };
}
