import { type Dirent, readdirSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import type { RestoredState, Source } from "../../api/source.js";
import { positionAs } from "../../api/source.js";
import { attempt, orNothing } from "../../core/errors.js";
import { realPathOf } from "../common/files/confinement.js";
import type { Tree } from "./folder-logs.js";
import { FolderLogs } from "./folder-logs.js";
import { statOf } from "./folders.js";
import type { FollowerOptions } from "./follower.js";
import type { FolderPosition } from "./saved.js";
import type { Logs } from "./source.js";
import { tailSource } from "./source.js";
import type { TailDirSpec } from "./spec.js";
import { namePattern } from "./spec.js";

export async function openTailDir(spec: TailDirSpec, state: RestoredState | undefined): Promise<Source> {
  const { folder, olddir } = spec;
  attempt(`tail ${folder}`, () => readdirSync(folder));
  const saved = positionAs<FolderPosition>("tailDir", state?.position);
  const source = await tailSource("tailDir", olddir, state, (options) => logsIn(spec, options, saved));
  return { ...source, reads: (path) => follows(spec, path) };
}

export function logsIn(spec: TailDirSpec, options: FollowerOptions, saved: FolderPosition | undefined): Logs {
  const { folder } = spec;
  const logs = new FolderLogs(treeOf(spec), options);
  if (saved === undefined) logs.begin(spec.fromEnd);
  else logs.resume({ ...saved, files: saved.files.map((file) => ({ ...file, path: join(folder, file.path) })) });
  return {
    current: () => logs.current(),
    position: () => ({
      kind: "tailDir",
      files: logs.save().map((saved) => ({ path: relative(folder, saved.path), saved })),
      scanned: logs.scanned,
    }),
    problems: () => [...(statOf(folder) === undefined ? [`waiting for ${folder} to appear`] : []), ...logs.problems()],
  };
}

function treeOf({ folder: top, pattern, depth }: TailDirSpec): Tree {
  const matches = nameFilter(pattern);
  const listedAs = (folder: string): string => dirname(join(top, relative(top, folder), "log"));
  const isLog = (folder: string, entry: Dirent): boolean =>
    matches(entry.name) &&
    (entry.isFile() || (entry.isSymbolicLink() && statOf(join(folder, entry.name))?.isFile() !== false));
  return {
    name: top,
    matches,
    listedAs,
    isOver: ({ isEmpty }) => isEmpty,
    search(entriesOf) {
      const listings: [folder: string, entries: readonly Dirent[]][] = [];
      function visit(folder: string, levels: number): void {
        const entries = entriesOf(folder);
        listings.push([folder, entries]);
        for (const entry of levels > 0 ? entries : [])
          if (entry.isDirectory()) visit(join(folder, entry.name), levels - 1);
      }
      visit(listedAs(top), depth);
      const paths = (): string[] =>
        listings.flatMap(([folder, entries]) =>
          entries.filter((entry) => isLog(folder, entry)).map(({ name }) => join(folder, name)),
        );
      return { paths };
    },
  };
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
