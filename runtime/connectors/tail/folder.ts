import { readdirSync, realpathSync } from "node:fs";
import { basename, dirname, relative, sep } from "node:path";
import type { RestoredState, Source } from "../../api/source.js";
import { attempt } from "../../core/errors.js";
import { namePattern, type SourceSpecOf } from "../source-spec.js";
import { FolderLogs } from "./folder-logs.js";
import { orNothing } from "./folders.js";
import { tailSource } from "./source.js";

export function openTailDir(spec: SourceSpecOf<"tailDir">, state: RestoredState | undefined): Source {
  const { folder, depth, olddir } = spec;
  attempt(`tail ${folder}`, () => readdirSync(folder));
  const source = tailSource("tailDir", olddir, state, (options) => {
    const logs = new FolderLogs({ folder, depth, matches: nameFilter(spec.pattern) }, options);
    if (state?.position?.kind === "tailDir") logs.resume(state.position);
    else logs.begin(spec.fromEnd);
    return logs;
  });
  return { ...source, reads: (path) => follows(spec, path) };
}

/** Whether a file at that path is, or would be, one of its own. */
export function follows({ folder, pattern, depth }: SourceSpecOf<"tailDir">, path: string): boolean {
  const real = (each: string): string => orNothing(() => realpathSync(each)) ?? each;
  const steps = relative(real(folder), real(dirname(path)))
    .split(sep)
    .filter(Boolean);
  return nameFilter(pattern)(basename(path)) && steps[0] !== ".." && steps.length <= depth;
}

function nameFilter(pattern: string): (name: string) => boolean {
  const matcher = namePattern(pattern);
  // Editors keep their own files under hidden names.
  return (name) => matcher.test(name) && (!name.startsWith(".") || pattern.startsWith("\\."));
}
