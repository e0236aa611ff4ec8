import { realPathOf } from "./common/files/confinement.js";
import { isGlob } from "./common/files/glob.js";
import { matchesOf } from "./file/local.js";
import { pathsOf, type SourceSpec } from "./source-spec.js";
import { follows } from "./tail/folder.js";

/** Whether the source, if it were opened in `folder`, would read the file. */
export async function covers(spec: SourceSpec, folder: string, realPath: string): Promise<boolean> {
  if (spec.kind === "tailDir") return follows({ ...spec, folder: realPathOf(spec.folder, folder) }, realPath);
  // A glob that cannot be searched is its own flow's trouble.
  const matches =
    spec.kind === "file" && isGlob(spec.path) ? await matchesOf(spec.path, `${folder}/`).catch(() => []) : [];
  return [...pathsOf(spec), ...matches].some((path) => realPathOf(path, folder) === realPath);
}
