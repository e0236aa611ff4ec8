// The logs that some globs match, now or later.

import { type Dirent, existsSync, lstatSync, statSync } from "node:fs";
import { basename, dirname, join, normalize } from "node:path";
import { positionAs, type RestoredState, type Source } from "../../api/source.js";
import { attempt, orNothing } from "../../core/errors.js";
import { realPathOf } from "../common/files/confinement.js";
import { type Entry, expandGlobSync, isGlob } from "../common/files/glob.js";
import { FolderLogs, type Tree } from "./folder-logs.js";
import { Folders, statOf, UNLISTED } from "./folders.js";
import type { Follower } from "./follower.js";
import { originalNames } from "./rotated-names.js";
import type { LogsPosition } from "./saved.js";
import { openTails, tailSource } from "./source.js";
import type { TailOptions } from "./spec.js";

/** A file that no longer matches is let go when it has not grown for this long. */
const QUIET_MILLIS = 5000;

const listedAs = (folder: string): string => dirname(join(folder, "log"));

export async function openLogs(
  paths: readonly string[],
  options: TailOptions,
  state: RestoredState | undefined,
): Promise<Source> {
  const { followers = [], scanned } = positionAs<LogsPosition>("tail", state?.position) ?? {};
  // A name that only looks like a glob is a file's, even if that is away just now.
  const globs = paths.filter(
    (path) => isGlob(path) && !existsSync(path) && !followers.some((each) => each.path === path && each.current),
  );
  if (globs.length === 0) return openTails(paths, options, state);

  const source = await tailSource("tail", options.olddir, state, (followerOptions) => {
    const logs = new FolderLogs(treeOf(paths, globs, followerOptions.notice), followerOptions);
    const files = followers.map((saved) => ({ path: normalize(saved.path), saved }));
    if (state?.position === undefined) logs.begin(options.fromEnd ?? false);
    else logs.resume({ files, scanned: scanned ?? logs.scanned });
    const waiting = (): string[] => (logs.isEmpty ? [`waiting for a file that matches ${globs.join(" or ")}`] : []);
    for (const message of waiting()) followerOptions.notice(message);
    return {
      current: () => logs.current(),
      position: () => ({ kind: "tail", followers: logs.save(), scanned: logs.scanned }),
      problems: () => [...waiting(), ...logs.problems()],
    };
  });
  return { ...source, reads: (path) => globsMatch(globs, ".", realPathOf(path)) };
}

/** Whether the file is, or once it is made would be, among the matches. Relative globs begin in `from`. */
export function globsMatch(globs: readonly string[], from: string, realPath: string): boolean {
  const folders = new Folders();
  const base = realPathOf(from);
  function list(given: string): Entry[] {
    const folder = realPathOf(given, base);
    const entries = entriesIn(`${folder}/`, folders.entriesOf(folder));
    return folder === dirname(realPath) ? [...entries, { name: basename(realPath), kind: "file" }] : entries;
  }
  // A glob that cannot be searched is its own flow's trouble.
  const matches = globs.filter(isGlob).flatMap((glob) => orNothing(() => expandGlobSync(glob, list)) ?? []);
  return matches.some((path) => realPathOf(path, base) === realPath);
}

function treeOf(paths: readonly string[], globs: readonly string[], notice: (message: string) => void): Tree {
  let refused = new Set<string>();
  return {
    name: globs.join(", "),
    listedAs,
    aliases,
    isOver,
    search(entriesOf) {
      const told = refused;
      refused = new Set();
      function list(folder: string): Entry[] {
        const entries = entriesOf(listedAs(folder));
        if (entries === UNLISTED && statOf(listedAs(folder))?.isDirectory()) refused.add(listedAs(folder));
        return entriesIn(folder, entries);
      }
      const found = paths.flatMap((path) =>
        globs.includes(path) && !existsSync(path) ? attempt(`tail ${path}`, () => expandGlobSync(path, list)) : path,
      );
      for (const folder of refused)
        if (!told.has(folder)) notice(`warning: ${folder} cannot be listed, so no log in it is followed`);
      // A link's target can come and go with no change to the link's folder.
      return { paths: () => [...new Set(found.map(normalize))], version: found.join("\0") };
    },
  };
}

/** The folder is empty or ends with a slash. */
function entriesIn(folder: string, entries: readonly Dirent[]): Entry[] {
  return entries.flatMap((entry): Entry | [] => {
    const { name } = entry;
    try {
      const path = folder + name;
      const target = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
      if (target?.isDirectory()) return { name, kind: target === entry ? "folder" : "link" };
      // A link leads nowhere for a moment of each rotation, and for good once its target's folder has gone.
      return (target?.isFile() ?? existsSync(dirname(realPathOf(path)))) ? { name, kind: "file" } : [];
    } catch {
      // Its follower will say why it cannot be opened.
      return { name, kind: "file" };
    }
  });
}

/**
 * A file is followed under its own name rather than a link's, since it is there before the link, and after it. A
 * rotated file beside a link's target belongs to that link.
 */
function aliases(logs: readonly string[]): (path: string) => string {
  const isLink = (path: string): boolean => orNothing(() => lstatSync(path))?.isSymbolicLink() === true;
  const preferred = [...logs.filter((log) => !isLink(log)), ...logs];
  const byTarget = new Map(preferred.reverse().map((log) => [realPathOf(log), log]));
  return (path) => {
    const target = realPathOf(path);
    const names = [...originalNames(basename(target)).reverse(), basename(target)];
    return names.map((name) => byTarget.get(join(dirname(target), name))).find(Boolean) ?? path;
  };
}

/** A log with a rotated file is kept, since its writer may have yet to reopen it. */
function isOver({ history }: Follower): boolean {
  return history.generations.every(
    (each) =>
      each.whereabouts !== "rotated" &&
      !each.isHolding &&
      (each.file === undefined || (!each.hasUnread && Date.now() - each.quietSince >= QUIET_MILLIS)),
  );
}
