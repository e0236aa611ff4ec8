import { accessSync, constants, type Stats } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { causeOf } from "../../errors.js";
import type { Intake } from "../source.js";
import { COMPRESSED, originalNames, orNothing, TIME_SLOP_MILLIS } from "./archives.js";
import { Cursor } from "./cursor.js";
import { Follower, QUIET_READS_BEFORE_FLUSH } from "./follower.js";
import { Generation, type SavedGeneration } from "./generation.js";
import { intakeFor } from "./index.js";
import { identityOf, LogFile } from "./log-file.js";
import type { NamedTail, Tail } from "./poll.js";
import { resumeAlone, resumeLog, type SavedFollower, type Surroundings } from "./resume.js";

const MAX_FILES = 1000;
/** A file that has left the folder is let go once it has been missed this many times, and is quiet. */
const SCANS_BEFORE_LETTING_GO = 20;

export interface Listed {
  readonly path: string;
  readonly stats: Stats;
}

interface Followed extends Tail {
  /** The identities of the files that it has open. */
  held(): string[];
  save(): SavedFollower | SavedGeneration;
}

export interface FolderPosition {
  readonly kind: "tailDir";
  /** With their paths from the folder. */
  readonly files: readonly { readonly path: string; readonly saved: SavedFollower | SavedGeneration }[];
  /** When the folder was last looked at. */
  readonly scanned: number;
  readonly seen: readonly { readonly identity: string; readonly born: number }[];
}

/** The one among the paths of which this is a rotated name. */
function logOf(path: string, paths: ReadonlySet<string>): string | undefined {
  return originalNames(basename(path))
    .map((name) => join(dirname(path), name))
    .find((name) => paths.has(name));
}

function isReadable(path: string): boolean {
  return orNothing(() => [accessSync(path, constants.R_OK)]).length > 0;
}

/** Decides who follows each file of a folder, so that none is read twice for having been renamed. */
export class FolderFiles {
  private readonly byPath = new Map<string, Follower>();
  private readonly followed = new Map<Followed, { readonly path: string; missed: number }>();
  /** By identity, the time of birth of each file that has been read, which tells it from a later one of its number. */
  private readonly seen = new Map<string, number>();
  private scanned = 0;
  private versions = new Set<string>();
  private readonly refused = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly intake: Intake,
  ) {}

  tails(): NamedTail[] {
    return [...this.followed].map(([tail, { path }]) => [path, tail]);
  }

  save(): FolderPosition {
    const files = [...this.followed].map(([tail, { path }]) => ({
      path: relative(this.folder, path),
      saved: tail.save(),
    }));
    return {
      kind: "tailDir",
      files,
      scanned: this.scanned,
      seen: [...this.seen].map(([identity, born]) => ({ identity, born })),
    };
  }

  async resume({ files, scanned, seen }: FolderPosition, scratch: string, listed: readonly Listed[]): Promise<void> {
    for (const { identity, born } of seen) this.seen.set(identity, born);
    const followed = new Set<string>();
    const around = (path: string): Surroundings => ({ intake: intakeFor(path, this.intake), scratch, followed });
    const logs = new Map<string, SavedFollower>();
    // These come first, so that no log takes one of them for a generation that it missed.
    for (const { path: within, saved } of files) {
      const path = join(this.folder, within);
      if ("archives" in saved) logs.set(path, saved);
      const generation = "archives" in saved ? undefined : await resumeAlone(path, saved, around(path));
      if (generation === undefined) continue;
      this.add(generation.file.path, archiveTail(generation));
      followed.add(generation.file.path);
      this.refused.add(generation.file.path);
    }
    const takeUpLog = async (path: string, saved: SavedFollower): Promise<void> => {
      const standing = await resumeLog(path, saved, around(path));
      this.add(path, new Follower(path, around(path).intake, standing));
      for (const { file } of [...standing.renamed, standing.current ?? []].flat()) followed.add(file.path);
    };
    // So does app-2024-05-01.log before app.log.
    for (const [path, saved] of [...logs].sort(([a], [b]) => b.length - a.length)) await takeUpLog(path, saved);

    // A log that has appeared meanwhile may have been rotated too.
    const paths = new Set([...logs.keys(), ...listed.map(({ path }) => path)]);
    const held = new Set([...this.followed.keys()].flatMap((tail) => tail.held()));
    const isKnown = ({ path, stats }: Listed): boolean =>
      logs.has(path) || held.has(identityOf(stats)) || this.seen.get(identityOf(stats)) === stats.birthtimeMs;
    for (const { path } of listed.filter(isKnown)) followed.add(path);
    for (const { path } of listed.filter((each) => !isKnown(each) && !COMPRESSED.test(each.path))) {
      if (logOf(path, paths) !== undefined || !isReadable(path) || this.followed.size >= MAX_FILES) continue;
      await takeUpLog(path, { path, renamed: [], archives: { started: scanned, memos: [] } });
    }
    this.takeUp(listed, "later");
  }

  async update(listed: readonly Listed[]): Promise<void> {
    const present = new Set(listed.flatMap(({ path, stats }) => [path, identityOf(stats)]));
    this.takeUp(listed, "later");
    for (const known of [this.seen, this.refused])
      for (const key of known.keys()) if (!present.has(key)) known.delete(key);
    for (const [tail, state] of this.followed) {
      const paths = this.byPath.get(state.path) === tail ? [state.path] : [];
      state.missed = [...paths, ...tail.held()].some((key) => present.has(key)) ? 0 : state.missed + 1;
      if (state.missed < SCANS_BEFORE_LETTING_GO || (await tail.step())) continue;
      await tail.flush();
      tail.close();
      this.followed.delete(tail);
      for (const path of paths) this.byPath.delete(path);
    }
  }

  takeUp(listed: readonly Listed[], when: "top" | "end" | "later"): void {
    const held = new Set([...this.followed.keys()].flatMap((tail) => tail.held()));
    const paths = new Set([...this.byPath.keys(), ...listed.map(({ path }) => path)]);
    const versions = new Set<string>();
    for (const { path, stats } of listed) {
      const identity = identityOf(stats);
      if (held.has(identity)) this.seen.set(identity, stats.birthtimeMs);
      if (this.seen.get(identity) === stats.birthtimeMs || this.byPath.has(path)) continue;
      const log = logOf(path, paths);
      const owner = when === "later" ? this.byPath.get(log ?? "") : undefined;
      if (owner === undefined) {
        if (this.open(path, log === undefined, when === "end" ? stats : undefined))
          this.seen.set(identity, stats.birthtimeMs);
      } else {
        // Only the log's follower can tell a copy from a generation that it missed.
        const version = `${identity} ${stats.size}`;
        if (!this.versions.has(version)) owner.lookAround();
        versions.add(version);
      }
    }
    this.versions = versions;
    this.scanned = Date.now() - TIME_SLOP_MILLIS;
  }

  /** `skipped` is the file as it was listed when the source opened. What has been written since is new. */
  private open(path: string, byName: boolean, skipped: Stats | undefined): boolean {
    if (this.followed.size >= MAX_FILES) {
      throw new Error(
        `cannot tail ${this.folder}: over ${MAX_FILES} files match, which is the limit; narrow the pattern`,
      );
    }
    let file: LogFile | undefined;
    try {
      if (COMPRESSED.test(path)) throw new Error(`${path} is compressed, and is not read`);
      file = LogFile.open(path);
    } catch (error) {
      if (!this.refused.has(path)) this.intake.notice(`warning: ${causeOf(error)}`);
      this.refused.add(path);
    }
    if (file === undefined) return false;
    const intake = intakeFor(path, this.intake);
    const isSame = skipped !== undefined && identityOf(skipped) === file.identity && skipped.size <= file.stats().size;
    const cursor = isSame ? Cursor.atEnd(file, skipped.size) : undefined;
    this.add(
      path,
      byName ? Follower.begin(path, intake, file, cursor) : archiveTail(Generation.begin(file, intake, cursor)),
    );
    return true;
  }

  private add(path: string, tail: Followed): void {
    if (tail instanceof Follower) this.byPath.set(path, tail);
    this.followed.set(tail, { path, missed: 0 });
  }
}

/** A file that rotation made. Its name will pass to another, so it is followed by what it is. */
function archiveTail(generation: Generation): Followed {
  return {
    async step(): Promise<boolean> {
      const outcome = await generation.read();
      if (generation.quietReads === QUIET_READS_BEFORE_FLUSH) await generation.flush();
      return outcome === "more";
    },
    held: () => [generation.file.identity],
    save: () => generation.save(),
    flush: () => generation.flush(),
    close: () => generation.close(),
  };
}
