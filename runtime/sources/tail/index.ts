import { basename, resolve } from "node:path";
import { encodeUtf8 } from "../../values/binary.js";
import { type Intake, type Resumption, type Source, withAttribute } from "../source.js";
import { AbsentLog } from "./absent-log.js";
import { Cursor } from "./cursor.js";
import type { FolderPosition } from "./folder-files.js";
import { Follower } from "./follower.js";
import { LogFile } from "./log-file.js";
import { isAbsent, resumeLog, type SavedFollower } from "./resume.js";

/** Polling works on every file system, network ones too, which change notification does not. */
const POLL_MILLIS = 50;
/** After a stop: enough to pass a rotation and take what was just written, but not a whole backlog. */
const STEPS_AFTER_STOP = 16;

export interface Tail {
  /** Resolves to whether there may be more to read at once. */
  step(): Promise<boolean>;
  /** Gives the events that are held, and unless the flow is stopping, takes a half-written line as whole. */
  flush(): Promise<void>;
  close(): void;
}

export type TailPosition = FolderPosition | { readonly kind: "tail"; readonly followers: readonly SavedFollower[] };

export function openTails(paths: readonly string[], fromEnd: boolean, state: Resumption | undefined): Source {
  const saved = state?.position?.kind === "tail" ? state.position.followers : [];
  const earlier = matchPaths(paths, saved);
  const files = paths.map((path) => LogFile.open(path));
  const cursors = files.map((file) => (file !== undefined && fromEnd ? Cursor.atEnd(file) : undefined));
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
    return poll(async () => followers ?? [], intake.stop);
  }

  const position = (): TailPosition | undefined =>
    followers && { kind: "tail", followers: followers.map((follower) => follower.save()) };
  const warnings = saved
    .filter((follower) => !earlier.includes(follower))
    .map(({ path }) => `warning: ${path} is no longer followed, and the place in it is forgotten`);
  return { live: true, warnings, run, bookmark: { kind: "tail", position, begin } };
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
  return withAttribute(intake, "tailSrcFile", encodeUtf8(basename(path)));
}

/** The files take turns, so that a busy one keeps no other waiting. */
export async function poll(current: () => Promise<readonly Tail[]>, stop: AbortSignal): Promise<void> {
  async function stepEach(tails: readonly Tail[]): Promise<Tail[]> {
    const busy: Tail[] = [];
    for (const tail of tails) if (await tail.step()) busy.push(tail);
    return busy;
  }
  while (!stop.aborted) {
    const tails = await current();
    // Many files are looked at less often, so that they cost no more than a few.
    const next = performance.now() + Math.max(POLL_MILLIS, tails.length);
    for (let busy = await stepEach(tails); !stop.aborted; busy = await stepEach(busy)) {
      await new Promise((resolve) =>
        busy.length > 0 ? setImmediate(resolve) : setTimeout(resolve, next - performance.now()),
      );
      if (busy.length === 0 || performance.now() >= next) break;
    }
  }
  const tails = await current();
  for (let steps = 0, busy = tails; steps < STEPS_AFTER_STOP; steps++) busy = await stepEach(busy);
  for (const tail of tails) {
    await tail.flush();
    tail.close();
  }
}
