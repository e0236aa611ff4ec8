import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { attempt } from "../../errors.js";
import type { Intake, Resumption, Source } from "../source.js";
import { namePattern, type SourceSpecOf } from "../spec.js";
import { orNothing } from "./archives.js";
import { FolderFiles, type Listed } from "./folder-files.js";
import { Poller } from "./poll.js";

const SCAN_MILLIS = 250;

export function openTailDir(spec: SourceSpecOf<"tailDir">, state: Resumption | undefined): Source {
  const { folder, fromEnd, depth } = spec;
  const wanted = nameFilter(spec.pattern);
  attempt(`tail ${folder}`, () => readdirSync(folder));
  const first = list(folder, wanted, depth);
  const poller = new Poller();
  let followed: FolderFiles | undefined;

  async function begin(intake: Intake): Promise<void> {
    const files = new FolderFiles(folder, intake);
    if (state?.position?.kind === "tailDir") await files.resume(state.position, state.folder, first);
    else files.takeUp(first, fromEnd ? "end" : "top");
    followed = files;
  }
  return {
    live: true,
    partitions: poller.statuses,
    bookmark: { kind: "tailDir", position: () => followed?.save(), begin },
    reads: (path) => follows(spec, path),
    async run(intake): Promise<void> {
      if (followed === undefined) await begin(intake);
      const files = followed as FolderFiles;
      let scanned = performance.now();
      return poller.run(async () => {
        if (performance.now() - scanned >= SCAN_MILLIS || intake.stop.aborted) {
          await files.update(list(folder, wanted, depth));
          scanned = performance.now();
        }
        return files.tails();
      }, intake);
    },
  };
}

/** Whether a file at that path is, or would be, one of its own. */
export function follows({ folder, pattern, depth }: SourceSpecOf<"tailDir">, path: string): boolean {
  const steps = relative(realOrSame(folder), realOrSame(dirname(path)))
    .split(sep)
    .filter(Boolean);
  return nameFilter(pattern)(basename(path)) && steps[0] !== ".." && steps.length <= depth;
}

function nameFilter(pattern: string): (name: string) => boolean {
  const matcher = namePattern(pattern);
  // Editors keep their own files under hidden names.
  return (name) => matcher.test(name) && (!name.startsWith(".") || pattern.startsWith("\\."));
}

function realOrSame(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Oldest first. What vanishes while it is listed is left out. */
function list(folder: string, wanted: (name: string) => boolean, depth: number): Listed[] {
  const listed: Listed[] = [];
  const visit = (parent: string, levels: number): void => {
    for (const entry of orNothing(() => readdirSync(parent, { withFileTypes: true }))) {
      const path = join(parent, entry.name);
      if (entry.isDirectory() && levels > 0) visit(path, levels - 1);
      else if (wanted(entry.name)) listed.push(...orNothing(() => [{ path, stats: statSync(path) }]));
    }
  };
  visit(folder, depth);
  return listed.filter(({ stats }) => stats.isFile()).sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs);
}
