import type { Archive } from "./archives.js";
import type { Cursor } from "./cursor.js";
import type { LogFile } from "./log-file.js";

export interface Situation {
  readonly live: LogFile;
  /** How far the live file has been read. */
  readonly cursor: Cursor;
  /** It no longer holds what was read from it. */
  readonly truncated: boolean;
  /** The earlier generations that are still followed. */
  readonly renamed: readonly LogFile[];
}

/**
 * Finds, among the files beside a log that have changed, a copy of what was being read, and the generations that
 * were never seen. It closes the others. What it does not `settle` will come up again: so do those that it
 * gives, should the flow die before it has read them.
 */
export function sortOut(
  changed: readonly Archive[],
  { live, cursor, truncated, renamed }: Situation,
  settle: (file: LogFile) => void,
): { copy: LogFile | undefined; missed: LogFile[] } {
  // If the log has been renamed since it was opened, the files that follow it must wait for it.
  const ownPlace = changed.findIndex(({ file }) => file.identity === live.identity);
  let copy: LogFile | undefined;
  const missed: LogFile[] = [];
  const judged: LogFile[] = [];

  for (const { file, numbered, fresh } of ownPlace < 0 ? changed : changed.slice(0, ownPlace)) {
    if (renamed.some(({ identity }) => identity === file.identity)) continue;
    // A copy of the log as it is now may still be growing, and the truncation that follows it is yet to come.
    const mirrorsLog = file.isPrefixOf(live);
    if (file.stats().size === 0 || (mirrorsLog && !truncated)) continue;
    judged.push(file);
    if ([...renamed, copy].some((other) => other !== undefined && file.isPrefixOf(other))) continue;

    const isGeneration = numbered && fresh;
    if ((truncated || isGeneration) && cursor.isCopiedIn(file) && (copy?.isPrefixOf(file) ?? true)) copy = file;
    else if (isGeneration && !mirrorsLog) missed.push(file);
  }
  const isSpare = (file: LogFile): boolean => file !== copy && !missed.includes(file);
  for (const file of judged.filter(isSpare)) settle(file);
  for (const { file } of changed) if (isSpare(file)) file.close();
  return { copy, missed };
}
