import type { Dirent } from "node:fs";
import { basename, dirname, join } from "node:path";
import { holds } from "../common/files/cursor.js";
import { identityOf, isSameFile, type LogFile } from "../common/files/log-file.js";
import { SAMPLE_BYTES } from "../common/files/sample.js";
import { statOf, TIME_SLOP_MILLIS } from "./folders.js";
import { Follower, type FollowerOptions } from "./follower.js";
import type { Generation } from "./generation.js";
import { COMPRESSED, isNamedAfter, originalNames } from "./rotated-names.js";
import type { FolderPosition, SavedFollower, SavedGeneration } from "./saved.js";
import { oldDirOf } from "./spec.js";

const MAX_LOGS = 1000;
const SCAN_MILLIS = 250;
/** A log is forgotten when none of its files has been in the folder for this long. */
const FORGET_AFTER_MILLIS = 5000;

/** Where a source looks for its logs. */
export interface Tree {
  /** What a message calls it. */
  readonly name: string;
  /** Lists the folders. The paths are asked for only if a listing, or the version, has changed. */
  search(entriesOf: (folder: string) => readonly Dirent[]): { paths(): string[]; readonly version?: string };
  /** Whether a file that has come to a listed folder since the last search would be found. */
  matches?(name: string): boolean;
  /** A folder's path as the listings spell it. */
  listedAs(folder: string): string;
  /** Gives a function from a path to the one of these logs that a link makes it part of. Those that are followed come first. */
  aliases?(logs: readonly string[]): (log: string) => string;
  /** Whether a log that is no longer found can be forgotten. */
  isOver(follower: Follower): boolean;
}

/** Sorts the files of some folders into logs. A file with a rotated name belongs to its log, if that is followed. */
export class FolderLogs {
  private readonly byPath = new Map<string, Follower>();
  private followers: readonly Follower[] = [];
  private readonly options: FollowerOptions;
  /** The folders' listings at the last scan, and the paths in them that match. */
  private listings = new Map<string, readonly Dirent[]>();
  private listed = new Set<string>();
  private version: string | undefined;
  private readonly missingSince = new Map<Follower, number>();
  /** When the scan before the last began, since one scan may come just as a new log is rotated, and so miss it. */
  scanned: number = Date.now() - TIME_SLOP_MILLIS;
  private lastScan: number | undefined;
  private nextScan = 0;

  constructor(
    private readonly tree: Tree,
    options: FollowerOptions,
  ) {
    this.options = {
      ...options,
      isOptional: true,
      isListed: (path) => this.listings.has(dirname(path)) && (tree.matches?.(basename(path)) ?? this.listed.has(path)),
      claim: (file, follower) => this.claim(file, follower),
    };
  }

  begin(fromEnd: boolean): void {
    this.scan(true);
    for (const follower of this.followers) follower.begin(fromEnd);
  }

  /** The paths are whole. */
  resume({ files, scanned, seen = [] }: Omit<FolderPosition, "kind">): void {
    this.scanned = scanned;
    for (const { path, saved } of files) {
      const whole =
        "archives" in saved ? saved : { path, current: saved, renamed: [], archives: { started: scanned, memos: [] } };
      const isOwn = !this.byPath.has(path);
      (this.byPath.get(path) ?? this.add(path)).history.restore(whole, isOwn);
    }
    const known = new Set(this.byPath.values());
    this.scan(false);
    const births = new Map(seen.map(({ identity, born }) => [identity, born]));
    for (const follower of this.followers.filter((each) => seen.length > 0 && !known.has(each))) {
      const stats = statOf(follower.path);
      if (stats?.birthtimeMs && births.get(identityOf(stats)) === stats.birthtimeMs) follower.begin(true);
    }
  }

  current(): readonly Follower[] {
    if (performance.now() >= this.nextScan) this.scan(false);
    return this.followers;
  }

  get isEmpty(): boolean {
    return this.followers.length === 0;
  }

  save(): SavedFollower[] {
    return this.followers.map(({ history }) => history.save());
  }

  problems(): readonly string[] {
    return this.followers.flatMap(({ problem }) => problem ?? []);
  }

  private scan(isFirst: boolean): void {
    const began = Date.now() - TIME_SLOP_MILLIS;
    const listings = new Map<string, readonly Dirent[]>();
    const { paths, version } = this.tree.search((folder) => {
      const entries = this.options.folders.entriesOf(folder);
      listings.set(folder, entries);
      return entries;
    });
    const isSame =
      version === this.version &&
      listings.size === this.listings.size &&
      [...listings].every(([path, each]) => this.listings.get(path) === each);
    this.listings = listings;
    this.version = version;
    if (!isSame) this.sortOut(paths(), isFirst);
    for (const [follower, since] of this.missingSince)
      if (performance.now() - since >= FORGET_AFTER_MILLIS && this.tree.isOver(follower)) this.remove(follower);
    if (!isSame || this.followers.length !== this.byPath.size) this.followers = [...this.byPath.values()];
    this.scanned = this.lastScan ?? this.scanned;
    this.lastScan = began;
    // Many folders are looked at less often, so that they cost no more than a few.
    this.nextScan = performance.now() + Math.max(SCAN_MILLIS, 3 * listings.size);
  }

  private sortOut(paths: readonly string[], isFirst: boolean): void {
    const { byPath, tree, options, missingSince } = this;
    const candidates = new Set([...byPath.keys(), ...paths.filter((path) => !COMPRESSED.test(path))]);
    const namesake = this.logFinder(candidates);
    const alias = tree.aliases?.([...candidates].filter((path) => namesake(path) === path));
    const logOf = (path: string): string => alias?.(namesake(path)) ?? namesake(path);
    const logs = new Map(paths.map((path) => [path, logOf(path)]));
    const added = paths.filter((path) => logs.get(path) === path && !byPath.has(path) && !COMPRESSED.test(path));
    const times = new Map(added.map((path) => [path, statOf(path)?.mtimeMs ?? 0]));
    for (const path of added.sort((a, b) => (times.get(a) as number) - (times.get(b) as number))) this.add(path);
    for (const follower of byPath.values()) {
      const owner = byPath.get(logOf(follower.path));
      if (owner === undefined || owner === follower) continue;
      owner.history.restore(follower.history.save(), false);
      owner.lookAgain();
      this.remove(follower);
    }
    if (byPath.size > MAX_LOGS)
      throw new Error(`cannot tail ${tree.name}: over ${MAX_LOGS} logs match, which is the limit; narrow the pattern`);

    for (const [path, log] of logs) {
      if (this.listed.has(path)) continue;
      if (COMPRESSED.test(path) && (isFirst || (log === path && this.listed.size > 0)))
        options.notice(`warning: ${path} is compressed, and is not read`);
      else if (log !== path) byPath.get(log)?.review();
    }
    this.listed = new Set(paths);
    const present = new Set(logs.values());
    for (const follower of byPath.values()) {
      if (present.has(follower.path)) missingSince.delete(follower);
      else if (!missingSince.has(follower)) missingSince.set(follower, performance.now());
    }
    options.folders.keepOnly((folder) => this.listings.has(folder));
  }

  /** Gives a function from a path to the log, among these, of which it is a file. */
  private logFinder(logs: ReadonlySet<string>): (path: string) => string {
    const { oldDir } = this.options;
    const homes = new Map<string, string[]>();
    for (const folder of oldDir === undefined ? [] : this.listings.keys()) {
      const old = this.tree.listedAs(oldDirOf(folder, oldDir as string));
      homes.set(old, [...(homes.get(old) ?? []), folder]);
    }
    return function logOf(path: string): string {
      const folders = [dirname(path), ...(homes.get(dirname(path)) ?? [])];
      const originals = originalNames(basename(path)).flatMap((name) => folders.map((folder) => join(folder, name)));
      const original = originals.find((each) => logs.has(each));
      return original === undefined ? path : logOf(original);
    };
  }

  private add(path: string): Follower {
    const follower = new Follower(path, this.scanned, this.options);
    this.byPath.set(path, follower);
    return follower;
  }

  private remove(follower: Follower): void {
    follower.discard();
    this.byPath.delete(follower.path);
    this.missingSince.delete(follower);
  }

  /** A file that is new under its name may be one that another follower reads, a link to that, or a copy of it. */
  private claim(file: LogFile, claimant: Follower): SavedGeneration | "wait" | undefined {
    const isHeld = (each: Generation): boolean => isSameFile(file, each.origin) || isSameFile(file, each.file);
    // A namesake's name is longer than the log's, so that two followers cannot ask each other.
    const namesakes =
      file.size < SAMPLE_BYTES ? [] : this.followers.filter(({ path }) => path.length < file.path.length);
    if (namesakes.some((other) => isNamedAfter(file.path, other.path) && isBeingCopied(other, file))) return "wait";
    for (const other of this.followers) {
      const { history } = other;
      const generation = other === claimant ? undefined : history.generations.find(isHeld);
      if (generation === undefined || !holds(file, generation.cursor)) continue;
      const stats = statOf(other.path);
      if ((stats && identityOf(stats)) === file.identity || !isSameFile(file, generation.origin)) return "wait";
      const saved = generation.save();
      history.remove(generation);
      other.lookAgain();
      if (saved !== undefined) return saved;
    }
    return undefined;
  }
}

/** Whether the file is a copy of a log that has yet to be truncated. If it has been, the log's follower then knows the copy. */
function isBeingCopied(log: Follower, file: LogFile): boolean {
  if (log.history.live?.file === undefined) return false;
  const isKnown = log.survey();
  const live = log.history.live?.file;
  return live !== undefined && (!isKnown || file.isPrefixOf(live));
}
