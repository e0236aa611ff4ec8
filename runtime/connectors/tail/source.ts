import { tmpdir } from "node:os";
import { basename, resolve } from "node:path";
import type { RestoredState, Source, SourceContext } from "../../api/source.js";
import { positionAs } from "../../api/source.js";
import { loadZstd } from "../../formats/compression/zstd/load.js";
import { LogFile } from "../common/files/log-file.js";
import { Folders, TIME_SLOP_MILLIS } from "./folders.js";
import { Follower, type FollowerOptions } from "./follower.js";
import { Poller } from "./poll.js";
import type { LogsPosition, SavedFollower, TailPosition } from "./saved.js";
import type { TailOptions } from "./spec.js";

/** The logs of one source. */
export interface Logs {
  /** Called at each poll. It gives the same list for as long as the same logs are followed. */
  current(): readonly Follower[];
  position(): TailPosition;
  problems(): readonly string[];
}

/** The logs are found at once, so that `fromEnd` means the end as it is now. */
export async function tailSource(
  kind: TailPosition["kind"],
  olddir: string | undefined,
  state: RestoredState | undefined,
  find: (options: FollowerOptions) => Logs,
): Promise<Source> {
  await loadZstd();
  const warnings: string[] = [];
  let running: SourceContext | undefined;
  const notice = (message: string): void =>
    void (running === undefined ? warnings.push(message) : running.notice(message));
  const logs = find({ oldDir: olddir, folders: new Folders(), scratch: state?.folder ?? tmpdir(), notice });
  const poller = new Poller();
  return {
    mode: "live",
    retainsEvents: true,
    warnings,
    partitions: poller.statuses,
    problems: () => logs.problems(),
    offsets: { kind, position: () => logs.position() },
    run(context): Promise<void> {
      running = context;
      return poller.run(() => logs.current(), context);
    },
  };
}

export function openTails(
  paths: readonly string[],
  { fromEnd = false, olddir }: TailOptions,
  state: RestoredState | undefined,
): Promise<Source> {
  const saved = positionAs<LogsPosition>("tail", state?.position)?.followers ?? [];
  const earlier = matchPaths(paths, saved);
  // At the start, a log that cannot be read is more likely a mistake than a moment of its rotation.
  for (const path of paths) LogFile.open(path)?.close();
  return tailSource("tail", olddir, state, (options) => {
    for (const { path } of saved.filter((each) => !earlier.includes(each)))
      options.notice(`warning: ${path} is no longer followed, and the place in it is forgotten`);
    const followers = paths.map((path, index) => {
      const follower = new Follower(path, Date.now() - TIME_SLOP_MILLIS, options);
      const own = earlier[index];
      if (own === undefined) follower.begin(fromEnd);
      else follower.history.restore(own, true);
      return follower;
    });
    return {
      current: () => followers,
      position: () => ({ kind: "tail", followers: followers.map(({ history }) => history.save()) }),
      problems: () => followers.flatMap(({ problem }) => problem ?? []),
    };
  });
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
