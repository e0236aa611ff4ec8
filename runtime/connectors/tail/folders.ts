import { type Dirent, readdirSync, type Stats, statSync } from "node:fs";
import { orNothing } from "../../core/errors.js";
import { checkQueryFolder } from "../common/files/confinement.js";
import { identityOf } from "../common/files/log-file.js";

/** File times come from a coarser clock than ours. */
export const TIME_SLOP_MILLIS = 50;
/** The margin for a file system whose times are whole seconds. */
const COARSE_SLOP_MILLIS = 2000;
/** The listing of a folder that is missing, or closed to the flow. */
export const UNLISTED: readonly Dirent[] = [];

export function statOf(path: string): Stats | undefined {
  return orNothing(() => statSync(path, { throwIfNoEntry: false }));
}

/** Text that changes whenever the file does. Undefined if it has changed so lately that it could again, unnoticed. */
export function versionOf(stats: Stats | undefined): string | undefined {
  if (stats === undefined) return "";
  const { size, mtimeMs, ctimeMs } = stats;
  const isRecent = Math.abs(Date.now() - ctimeMs) < (ctimeMs % 1000 === 0 ? COARSE_SLOP_MILLIS : TIME_SLOP_MILLIS);
  return isRecent ? undefined : `${identityOf(stats)} ${size} ${mtimeMs} ${ctimeMs}`;
}

/** The entries of a sorted listing whose names begin with the prefix. */
export function startingWith(entries: readonly Dirent[], prefix: string): Dirent[] {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((entries[middle] as Dirent).name < prefix) low = middle + 1;
    else high = middle;
  }
  while (entries[high]?.name.startsWith(prefix)) high++;
  return entries.slice(low, high);
}

/** Lists a folder again only when it has changed, since a thousand logs may share it. */
export class Folders {
  private readonly listings = new Map<string, { version: string | undefined; entries: readonly Dirent[] }>();

  /** In the order of their names. It is the very same list for as long as the folder is unchanged. */
  entriesOf(folder: string): readonly Dirent[] {
    const version = versionOf(statOf(folder));
    const known = this.listings.get(folder);
    if (version !== undefined && known?.version === version) return known.entries;
    const entries = orNothing(() => {
      checkQueryFolder(folder);
      return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    });
    if (entries === undefined) this.listings.delete(folder);
    else this.listings.set(folder, { version, entries });
    return entries ?? UNLISTED;
  }

  keepOnly(isNeeded: (folder: string) => boolean): void {
    for (const folder of this.listings.keys()) if (!isNeeded(folder)) this.listings.delete(folder);
  }
}
