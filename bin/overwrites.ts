// The compiler writes over nothing that it, or the program that it makes, reads.
import { createReadStream, existsSync } from "node:fs";
import { realPathOf } from "../runtime/connectors/common/files/confinement.js";
import { pathsOf, type SourceSpec } from "../runtime/connectors/source-spec.js";
import { fileKey, isAmong, overwriteError } from "../runtime/engine/overwrites.js";

const MAKER = "rtsqlc";

export async function refuseOverwrite(
  out: string,
  program: string,
  files: readonly string[],
  sources: readonly SourceSpec[],
): Promise<void> {
  const named = [...files, ...sources.flatMap(pathsOf)].map(fileKey);
  if (isAmong(out, named) || (await isMatched(out, program, sources))) throw overwriteError("-o", out);
}

/** A glob or a folder may well take in an earlier program, which can be replaced. */
async function isMatched(out: string, program: string, sources: readonly SourceSpec[]): Promise<boolean> {
  const opening = program.slice(0, program.indexOf(MAKER) + MAKER.length);
  if (!existsSync(out) || fileKey(out) === undefined || (await beginsWith(out, opening))) return false;
  const { covers } = await import("../runtime/connectors/covers.js");
  for (const source of sources) if (await covers(source, process.cwd(), realPathOf(out))) return true;
  return false;
}

async function beginsWith(path: string, opening: string): Promise<boolean> {
  const chunks = await createReadStream(path, { end: opening.length - 1 })
    .toArray()
    .catch(() => []);
  return chunks.join("") === opening;
}
