import { readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { attempt, causeOf } from "../../errors.js";
import type { Intake, Resumption, Source } from "../source.js";
import { namePattern, type SourceSpecOf } from "../spec.js";
import { COMPRESSED, originalNames, orNothing } from "./archives.js";
import { Cursor } from "./cursor.js";
import { Follower, QUIET_READS_BEFORE_FLUSH } from "./follower.js";
import { Generation, type SavedGeneration } from "./generation.js";
import { intakeFor, poll, type Tail } from "./index.js";
import { identityOf, LogFile } from "./log-file.js";
import { resumeAmong, resumeLog, type SavedFollower } from "./resume.js";

const MAX_FILES = 1000;
const SCAN_MILLIS = 250;
/** A file that has left the folder is let go once it has been missed this many times, and is quiet. */
const SCANS_BEFORE_LETTING_GO = 20;

interface Listed {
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
  readonly seen: readonly { readonly identity: string; readonly born: number }[];
}

export function openTailDir(
  { folder, pattern, fromEnd, depth }: SourceSpecOf<"tailDir">,
  state: Resumption | undefined,
): Source {
  const matcher = namePattern(pattern);
  // Editors keep their own files under hidden names.
  const wanted = (name: string): boolean => matcher.test(name) && (!name.startsWith(".") || pattern.startsWith("\\."));
  attempt(`tail ${folder}`, () => readdirSync(folder));
  const first = list(folder, wanted, depth);
  let followed: FolderFiles | undefined;
  return {
    live: true,
    bookmark: { kind: "tailDir", position: () => followed?.save() },
    reads(path): boolean {
      const steps = relative(realpathSync(folder), realOrSame(dirname(path)))
        .split(sep)
        .filter(Boolean);
      return wanted(basename(path)) && steps[0] !== ".." && steps.length <= depth;
    },
    async run(intake): Promise<void> {
      const files = new FolderFiles(folder, intake);
      if (state?.position?.kind === "tailDir")
        await files.resume(state.position, state.folder, () => list(folder, wanted, depth));
      else files.takeUp(first, fromEnd ? "end" : "top");
      followed = files;
      let scanned = performance.now();
      return poll(async () => {
        if (performance.now() - scanned >= SCAN_MILLIS || intake.stop.aborted) {
          await files.update(list(folder, wanted, depth));
          scanned = performance.now();
        }
        return files.tails();
      }, intake.stop);
    },
  };
}

function realOrSame(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Oldest first. What vanishes while it is listed is left out. */
function list(folder: string, wanted: (name: string) => boolean, depth: number): Listed[] {
  const listed: Listed[] = [];
  const visit = (parent: string, levels: number): void => {
    for (const entry of orNothing(() => readdirSync(parent, { withFileTypes: true }))) {
      const path = join(parent, entry.name);
      if (entry.isDirectory() && levels > 0) visit(path, levels - 1);
      else if (wanted(entry.name)) listed.push(...orNothing(() => [{ path, stats: statSync(path) }]));
    }
  };
  visit(folder, depth);
  return listed.filter(({ stats }) => stats.isFile()).sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs);
}

/** Decides who follows each file of a folder, so that none is read twice for having been renamed. */
class FolderFiles {
  private readonly byPath = new Map<string, Follower>();
  private readonly followed = new Map<Followed, { readonly path: string; missed: number }>();
  /** By identity, the time of birth of each file that has been read, which tells it from a later one of its number. */
  private readonly seen = new Map<string, number>();
  private versions = new Set<string>();
  private readonly refused = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly intake: Intake,
  ) {}

  tails(): Tail[] {
    return [...this.followed.keys()];
  }

  save(): FolderPosition {
    const files = [...this.followed].map(([tail, { path }]) => ({
      path: relative(this.folder, path),
      saved: tail.save(),
    }));
    return { kind: "tailDir", files, seen: [...this.seen].map(([identity, born]) => ({ identity, born })) };
  }

  async resume({ files, seen }: FolderPosition, scratch: string, listing: () => Listed[]): Promise<void> {
    for (const { identity, born } of seen) this.seen.set(identity, born);
    const paths = listing().map(({ path }) => path);
    for (const { path: within, saved } of files) {
      const path = join(this.folder, within);
      const intake = intakeFor(path, this.intake);
      if ("archives" in saved) {
        this.add(path, new Follower(path, intake, await resumeLog(path, saved, intake, scratch)));
      } else {
        const generation = await resumeAmong(paths, saved, intake);
        if (generation !== undefined) this.add(path, archiveTail(generation));
      }
    }
    this.takeUp(listing(), "later");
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
      const log = originalNames(basename(path))
        .map((name) => join(dirname(path), name))
        .find((name) => paths.has(name));
      const owner = when === "later" ? this.byPath.get(log ?? "") : undefined;
      if (owner === undefined) {
        if (this.open(path, log === undefined, when === "end")) this.seen.set(identity, stats.birthtimeMs);
      } else {
        // Only the log's follower can tell a copy from a generation that it missed.
        const version = `${identity} ${stats.size}`;
        if (!this.versions.has(version)) owner.lookAround();
        versions.add(version);
      }
    }
    this.versions = versions;
  }

  private open(path: string, byName: boolean, fromEnd: boolean): boolean {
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
    const cursor = fromEnd ? Cursor.atEnd(file) : undefined;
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
