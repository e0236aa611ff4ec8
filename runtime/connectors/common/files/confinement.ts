// Which files a query of a server's user may reach.
import { closeSync, constants, existsSync, fstatSync, openSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";

export type FileUse = "read" | "write";

/** Real paths, with no link in them. `closed` holds the server's own files, which no folder opens. */
export type Folders = Readonly<Record<FileUse | "closed", readonly string[]>>;

const MOST_LINKS = 40;

/** The confinement holds for the whole process, as a user's rights do, so that no connector can forget it. */
let confinement: Folders | undefined;

export function confineTo(folders: Folders): void {
  confinement = folders;
}

/** For a server's own reading on behalf of a query. The operation must be synchronous, so that nothing else is confined. */
export function whileConfinedTo<T>(folders: Folders | undefined, operation: () => T): T {
  const before = confinement;
  confinement = folders ?? before;
  try {
    return operation();
  } finally {
    confinement = before;
  }
}

/** Where the system would come to, even if the last steps do not exist yet. `resolve` would drop `link/..` unread. */
export function realPathOf(path: string, from: string = process.cwd(), links: number = 0): string {
  const whole = isAbsolute(path) ? path : `${from}${sep}${path}`;
  try {
    return realpathSync.native(whole);
  } catch {
    const parent = dirname(whole) === whole ? whole : realPathOf(dirname(whole), from, links);
    const place = join(parent, basename(whole));
    const target = links < MOST_LINKS ? targetOf(place) : undefined;
    return target === undefined ? place : realPathOf(target, parent, links + 1);
  }
}

function targetOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    return undefined;
  }
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function isOpenTo(realPath: string, use: FileUse, folders: Folders): boolean {
  const isIn = (list: readonly string[]): boolean => list.some((folder) => isWithin(realPath, folder));
  return isIn(folders[use]) && !isIn(folders.closed);
}

function refusalOf(use: FileUse): Error {
  return new Error(`it is outside the folders that this server lets a query ${use}`);
}

/** For a folder that is to be made, or listed, since names can be secrets too. */
export function checkQueryFolder(path: string, use: FileUse = "read"): void {
  if (confinement !== undefined && !isOpenTo(realPathOf(path), use, confinement)) throw refusalOf(use);
}

/** Opens a file that a query names. A link can appear at any time, so each opening is checked. */
export function openQueryFile(path: string, flags: number, use: FileUse, mode?: number): number {
  if (confinement === undefined) return openSync(path, flags, mode);
  const real = realPathOf(path);
  if (!isOpenTo(real, use, confinement)) throw refusalOf(use);
  const fd = openSync(real, flags | constants.O_NOFOLLOW, mode);
  // A folder on the way may have become a link since.
  const opened = existsSync("/proc/self/fd") ? readlinkSync(`/proc/self/fd/${fd}`) : realPathOf(real);
  const isInside = isOpenTo(opened, use, confinement);
  if (isInside && !fstatSync(fd).isCharacterDevice() && !fstatSync(fd).isBlockDevice()) return fd;
  closeSync(fd);
  throw isInside ? new Error("it is a device") : refusalOf(use);
}
