import { basename, resolve } from "node:path";
import { encodeUtf8 } from "../../values/binary.js";
import { type Intake, type Resumption, type Source, withOrigin } from "../source.js";
import { AbsentLog } from "./absent-log.js";
import { Cursor } from "./cursor.js";
import type { FolderPosition } from "./folder-files.js";
import { Follower } from "./follower.js";
import { LogFile } from "./log-file.js";
import { type NamedTail, Poller } from "./poll.js";
import { isAbsent, resumeLog, type SavedFollower } from "./resume.js";

export type TailPosition = FolderPosition | { readonly kind: "tail"; readonly followers: readonly SavedFollower[] };

export function openTails(paths: readonly string[], fromEnd: boolean, state: Resumption | undefined): Source {
  const saved = state?.position?.kind === "tail" ? state.position.followers : [];
  const earlier = matchPaths(paths, saved);
  const files = paths.map((path) => LogFile.open(path));
  const cursors = files.map((file) => (file !== undefined && fromEnd ? Cursor.atEnd(file) : undefined));
  const poller = new Poller();
  let followers: (Follower | AbsentLog)[] | undefined;

  async function follow(path: string, index: number, intake: Intake): Promise<Follower | AbsentLog> {
    const [file, own] = [files[index], earlier[index]];
    if (file === undefined) intake.notice(`waiting for ${path} to appear`);
    if (own === undefined || state === undefined) return Follower.begin(path, intake, file, cursors[index]);
    file?.close();
    const resume = async (): Promise<Follower> =>
      new Follower(path, intake, await resumeLog(path, own, { intake, scratch: state.folder }));
    return isAbsent(path, own) ? new AbsentLog(path, own, resume) : resume();
  }

  async function begin(intake: Intake): Promise<void> {
    const all: (Follower | AbsentLog)[] = [];
    for (const [index, path] of paths.entries()) all.push(await follow(path, index, intakeFor(path, intake)));
    followers = all;
  }

  async function run(intake: Intake): Promise<void> {
    if (followers === undefined) await begin(intake);
    const tails = (followers ?? []).map((follower, index): NamedTail => [paths[index] as string, follower]);
    return poller.run(async () => tails, intake);
  }

  const position = (): TailPosition | undefined =>
    followers && { kind: "tail", followers: followers.map((follower) => follower.save()) };
  const warnings = saved
    .filter((follower) => !earlier.includes(follower))
    .map(({ path }) => `warning: ${path} is no longer followed, and the place in it is forgotten`);
  return { live: true, warnings, run, partitions: poller.statuses, bookmark: { kind: "tail", position, begin } };
}

/** By the whole path, or else by the name, since the folder may have moved. */
function matchPaths(paths: readonly string[], saved: readonly SavedFollower[]): (SavedFollower | undefined)[] {
  const found: (SavedFollower | undefined)[] = paths.map(() => undefined);
  for (const spell of [resolve, basename] as ((path: string) => string)[]) {
    paths.forEach((path, index) => {
      found[index] ??= saved.find((each) => spell(each.path) === spell(path) && !found.includes(each));
    });
  }
  return found;
}

export function intakeFor(path: string, intake: Intake): Intake {
  return withOrigin(intake, {
    attributes: [{ key: "tailSrcFile", value: encodeUtf8(basename(path)) }],
    partition: path,
  });
}
