// One look at a log's files, which rotation may be renaming and truncating at that very moment.
import { causeOf, orNothing } from "../../core/errors.js";
import { cursorAt, holds, TOP } from "../common/files/cursor.js";
import { type FileId, identityOf, LogFile } from "../common/files/log-file.js";
import type { Archives, Listed } from "./archives.js";
import { Assignment, type AssignmentInput } from "./assignment.js";
import { statOf, versionOf } from "./folders.js";

export interface Survey {
  /** Undefined if the files changed during the look. */
  readonly assignment: Assignment | undefined;
  /** The caller closes those that it does not keep. */
  readonly opened: readonly LogFile[];
  /** Why files that may have to be read could not be opened. */
  readonly refusals: readonly string[];
  /** As `versionOfAll` gives it. */
  readonly version: string | undefined;
}

export function versionOfAll(listed: readonly Listed[]): string | undefined {
  const versions = listed.map(({ stats }) => versionOf(stats));
  return versions.includes(undefined) ? undefined : versions.join();
}

function layoutOf(listed: readonly Listed[]): string {
  return listed
    .map(({ path, stats }) => `${path} ${identityOf(stats)}`)
    .sort()
    .join("\0");
}

export function survey(
  path: string,
  archives: Archives,
  known: Omit<AssignmentInput, "archives" | "elsewhere">,
  isWanted: (listed: Listed) => boolean,
): Survey {
  const { live } = known;
  // The log is sampled before the listing, so that the copy before any truncation that shows here is whole.
  const before = live === undefined ? TOP : cursorAt(live.refresh(), live.size);
  const listed = archives.list();
  const [opened, refusals] = [[] as LogFile[], [] as string[]];
  let isSteady = true;

  const found = listed.flatMap((each) => {
    if (identityOf(each.stats) === live?.identity) return [];
    try {
      const file = LogFile.open(each.path);
      isSteady &&= file?.identity === identityOf(each.stats);
      if (file === undefined) return [];
      opened.push(file);
      return { file, isWanted: isWanted(each) };
    } catch (error) {
      if (isWanted(each)) refusals.push(causeOf(error));
      return [];
    }
  });
  function elsewhere({ identity }: FileId): LogFile[] {
    const same = archives.others("all").filter(({ stats }) => identityOf(stats) === identity);
    const files = [...same, ...archives.others("namesakes")].flatMap(
      (each) => orNothing(() => LogFile.open(each.path)) ?? [],
    );
    opened.push(...files);
    return files;
  }
  const assignment = new Assignment({ ...known, archives: found, elsewhere });

  const now = statOf(path);
  isSteady &&= live === undefined || (now !== undefined && identityOf(now) === live.identity && holds(live, before));
  isSteady &&= layoutOf(archives.list()) === layoutOf(listed);
  return { assignment: isSteady ? assignment : undefined, opened, refusals, version: versionOfAll(listed) };
}
