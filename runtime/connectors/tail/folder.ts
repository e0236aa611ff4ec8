import { readdirSync, realpathSync } from "node:fs";
import { basename, dirname, relative, sep } from "node:path";
import type { RestoredState, Source } from "../../api/source.js";
import { positionAs } from "../../api/source.js";
import { attempt, orNothing } from "../../core/errors.js";
import { realPathOf } from "../common/files/confinement.js";
import { FolderLogs } from "./folder-logs.js";
import type { FolderPosition } from "./saved.js";
import { tailSource } from "./source.js";
import type { TailDirSpec } from "./spec.js";
import { namePattern } from "./spec.js";

export async function openTailDir(spec: TailDirSpec, state: RestoredState | undefined): Promise<Source> {
  const { folder, depth, olddir } = spec;
  attempt(`tail ${folder}`, () => readdirSync(folder));
  const source = await tailSource("tailDir", olddir, state, (options) => {
    const logs = new FolderLogs({ folder, depth, matches: nameFilter(spec.pattern) }, options);
    const saved = positionAs<FolderPosition>("tailDir", state?.position);
    if (saved !== undefined) logs.resume(saved);
    else logs.begin(spec.fromEnd);
    return logs;
  });
  return { ...source, reads: (path) => follows(spec, path) };
}

/** Whether a file at that path is, or would be, one of its own. */
function follows({ folder, pattern, depth }: TailDirSpec, path: string): boolean {
  const real = (each: string): string => orNothing(() => realpathSync(each)) ?? each;
  const steps = relative(real(folder), real(dirname(path)))
    .split(sep)
    .filter(Boolean);
  return nameFilter(pattern)(basename(path)) && steps[0] !== ".." && steps.length <= depth;
}

export function folderMatches(spec: TailDirSpec, from: string, realPath: string): boolean {
  return follows({ ...spec, folder: realPathOf(spec.folder, from) }, realPath);
}

function nameFilter(pattern: string): (name: string) => boolean {
  const matcher = namePattern(pattern);
  // Editors keep their own files under hidden names.
  return (name) => matcher.test(name) && (!name.startsWith(".") || pattern.startsWith("\\."));
}
