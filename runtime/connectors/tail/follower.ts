import type { Stats } from "node:fs";
import type { SourceContext } from "../../api/source.js";
import { causeOf } from "../../core/errors.js";
import { CHUNK_BYTES } from "../../core/limits.js";
import { unpack } from "../common/files/compressed.js";
import { cursorAt, fingerprintOf } from "../common/files/cursor.js";
import { identityOf, LogFile } from "../common/files/log-file.js";
import { Archives, type Listed } from "./archives.js";
import { type Folders, statOf, versionOf } from "./folders.js";
import type { Generation } from "./generation.js";
import { History } from "./history.js";
import { COMPRESSED } from "./rotated-names.js";
import type { SavedGeneration } from "./saved.js";
import { survey, versionOfAll } from "./survey.js";

/** How long a rotated file is watched closely, and its half-written line waits for the rest. */
const QUIET_MILLIS = 1000;
/** Rotation leaves a log missing or closed to us for a moment. After this long, that is a problem. */
const GRACE_MILLIS = 2000;
/** A writer keeps a rotated file until it is told to reopen, so those are looked at too, once in so many polls. */
const POLLS_PER_REVIEW = 16;
/** Files that were moved to other names can be followed only while they are open. */
const STRAYED_FILES_KEPT = 4;

export interface FollowerOptions {
  readonly oldDir: string | undefined;
  readonly folders: Folders;
  /** Where a gzipped generation can be unpacked. */
  readonly scratch: string;
  notice(message: string): void;
  /** The log may be missing without that counting as a problem. */
  readonly isOptional?: boolean;
  /** Whether the user has asked for this file, though it has a rotated name. */
  isListed?(path: string): boolean;
  /** Asked before a new generation begins in the log's file, which another follower may have been reading. */
  claim?(file: LogFile, follower: Follower): SavedGeneration | "wait" | undefined;
}

/** Reads each generation of one log once, oldest first. Each `step` does what can be done now. */
export class Follower {
  readonly history: History;
  private readonly archives: Archives;
  /** The versions of the log's file and of the rotated files, as of the last look. */
  private version: string | undefined;
  private archivesVersion: string | undefined;
  private mustSurvey = true;
  private polls = 0;
  private readonly open = new Set<LogFile>();
  private packed: LogFile[] = [];
  private readonly unpacked = new Map<string, LogFile | string>();
  private hasSurveyed = false;
  private trouble: { readonly message: string; readonly since: number; isTold: boolean } | undefined;

  /** Files that were last changed before `started` are not read. */
  constructor(
    readonly path: string,
    started: number,
    private readonly options: FollowerOptions,
  ) {
    this.history = new History(path, started);
    this.archives = new Archives(path, options.oldDir, options.folders);
  }

  /** Why the log is not being read in full, if that has lasted. */
  get problem(): string | undefined {
    return this.trouble?.isTold ? this.trouble.message.replace(/^warning: /, "") : undefined;
  }

  /** Whether the follower has no file open, and nothing left to give. */
  get isEmpty(): boolean {
    return this.history.generations.every(({ file, isHolding }) => file === undefined && !isHolding);
  }

  /** The first look of a first run. The rotated files that are there now are older than the flow. */
  begin(fromEnd: boolean): void {
    for (let tries = 0; tries < POLLS_PER_REVIEW && !this.survey({ fromEnd }); tries++);
  }

  /** Has the next step look at the rotated files. */
  review(): void {
    this.polls = POLLS_PER_REVIEW;
  }

  /** To be called when the follower's history has been changed from outside. */
  lookAgain(): void {
    this.mustSurvey = true;
  }

  /** One poll. For a log that has not changed, it costs one system call. */
  mayHaveWork(): boolean {
    const { generations, live } = this.history;
    if (generations.length > 1 || live?.file === undefined) this.polls++;
    this.report(this.trouble?.message);
    return (
      this.version === undefined ||
      this.mustSurvey ||
      this.polls >= POLLS_PER_REVIEW ||
      generations.some(
        (each) => each.isHolding || (each.whereabouts === "strayed" ? !isQuiet(each) : isEnding(each)),
      ) ||
      this.version !== versionOf(statOf(this.path))
    );
  }

  /** Resolves to whether there may be more to read at once. */
  async step(context: SourceContext): Promise<boolean> {
    for (const file of this.packed.splice(0)) {
      const content = await unpack(file, this.options.scratch, context.stop);
      if (content !== undefined) this.unpacked.set(fingerprintOf(cursorAt(file, file.size)), content);
      if (typeof content === "object") this.open.add(content);
    }
    const isDue = this.polls >= POLLS_PER_REVIEW;
    if (isDue) this.polls = 0;
    return context.step(() => this.advance(context, isDue));
  }

  /** Brings the history up to date with the files, unless they have to be waited for. `first` is for `begin`. */
  survey(first?: { readonly fromEnd: boolean }): boolean {
    const { path, history, archives, options, unpacked } = this;
    const { isListed = (): boolean => false } = options;
    const isWanted = ({ path: each, modified }: Listed): boolean =>
      (isListed(each) && !COMPRESSED.test(each)) || (first === undefined && modified >= history.started);
    const held = history.live?.file;
    const [live, absence] = this.openLive(held);
    if (live !== held || live === undefined) archives.locate();
    const known = { generations: history.generations, memos: history.memos, live, unpacked };
    const { assignment, opened, refusals, version } = survey(path, archives, known, isWanted);
    this.report(absence ?? (refusals[0] && `warning: ${refusals[0]}`));
    this.hasSurveyed = true;

    const claim = assignment?.knowsLive === false && live !== undefined ? options.claim?.(live, this) : undefined;
    if (typeof claim === "object") history.adopt(claim);
    this.packed = assignment?.packed ?? [];
    const awaitsArchive = refusals.length > 0 && first === undefined && this.problem === undefined;
    const isDone = assignment !== undefined && claim === undefined && this.packed.length === 0 && !awaitsArchive;
    if (isDone) {
      for (const notice of history.apply(assignment, live, { fromEnd: first?.fromEnd ?? false, isListed }))
        options.notice(notice);
      for (const [file, reason] of assignment.unreadable)
        options.notice(`warning: ${file} was made while the flow was not reading, and is not read: ${reason}`);
      this.archivesVersion = refusals.length === 0 ? version : undefined;
    }
    if (isDone) unpacked.clear();
    for (const file of live === undefined ? opened : [...opened, live]) this.open.add(file);
    this.closeUnused();
    this.mustSurvey = !isDone || (live === undefined && statOf(path) !== undefined);
    return isDone;
  }

  /** At a stop. The next run, if there is one, takes all that is held. */
  async close(context: SourceContext): Promise<void> {
    for (const generation of this.history.generations) {
      if (!context.resumes) await context.step(() => generation.release());
      generation.close(context);
    }
    this.discard();
  }

  discard(): void {
    for (const file of this.open) file.close();
    this.open.clear();
  }

  private closeUnused(): void {
    const used = new Set([
      ...this.history.generations.map(({ file }) => file),
      ...this.packed,
      ...this.unpacked.values(),
    ]);
    for (const file of this.open) if (!used.has(file) && this.open.delete(file)) file.close();
  }

  private async advance(context: SourceContext, isDue: boolean): Promise<boolean> {
    const stats = statOf(this.path);
    const version = versionOf(stats);
    if (this.needsSurvey(stats, isDue) && !this.survey()) return this.packed.length > 0 && !context.stop.aborted;
    this.version = undefined;
    const { generations, live } = this.history;
    // Nothing that waits may come between the survey and the reading of the log's own file.
    for (const generation of generations) {
      if (!isEnding(generation)) continue;
      const { detected } = generation;
      if ((detected.shared ?? [detected]).some((each) => each.pieces)) {
        const hasMore = await (await import("./pieces.js")).passPiecesOn(generation, generations, context);
        if (hasMore !== undefined) return hasMore;
      }
      if (await this.finish(generation, context)) return true;
    }
    const outcome = (await live?.read(context)) ?? "end";
    this.mustSurvey ||= outcome === "moved";
    if (outcome === "end") this.version = version;
    return outcome !== "end";
  }

  private needsSurvey(stats: Stats | undefined, isDue: boolean): boolean {
    const { live } = this.history;
    if (this.mustSurvey || (stats && identityOf(stats)) !== live?.file?.identity) return true;
    // While little has been read, perhaps only a header, the file itself cannot show that it has been truncated.
    if (!isDue && (live === undefined || live.cursor.position >= CHUNK_BYTES)) return false;
    const version = versionOfAll(this.archives.list());
    return version === undefined || version !== this.archivesVersion;
  }

  /** Reads on in a generation that is no longer the live one, and at last lets it go. Resolves to whether that took time. */
  private async finish(generation: Generation, context: SourceContext): Promise<boolean> {
    const { history } = this;
    const { file, whereabouts } = generation;
    file?.refresh();
    if (generation.hasUnread) {
      if ((await generation.read(context)) === "moved") this.mustSurvey = true;
      return true;
    }
    // The generation's last event must come before the first of the next generation.
    if (await generation.release()) return true;
    const hasHeir = history.generations.some(({ predecessor }) => predecessor === generation);
    const isOver = whereabouts === "lost" || (!hasHeir && isQuiet(generation));
    if (generation.isHolding && isOver && !context.stop.aborted) {
      await generation.flush();
      return true;
    }
    if (generation.isHolding || hasHeir || !isOver) return false;

    const strayed = history.generations.filter((each) => each.whereabouts === "strayed").slice(-STRAYED_FILES_KEPT);
    // Holding a deleted file open keeps its space from being freed, but its writer may have no other.
    const isInUse = whereabouts === "strayed" && history.generations.at(-1) === generation && !this.options.isOptional;
    if (file === undefined || (file.isDeleted && !isInUse)) history.retire(generation);
    else if (whereabouts === "rotated") generation.suspend();
    else if (!strayed.includes(generation)) history.retire(generation);
    this.closeUnused();
    return false;
  }

  private openLive(held: LogFile | undefined): [live: LogFile | undefined, absence?: string] {
    const stats = statOf(this.path);
    if (stats !== undefined && identityOf(stats) === held?.identity && !held.isStale) return [held];
    try {
      const file = LogFile.open(this.path);
      return file !== undefined || this.options.isOptional ? [file] : [undefined, `waiting for ${this.path} to appear`];
    } catch (error) {
      return [undefined, `warning: ${causeOf(error)}`];
    }
  }

  private report(message: string | undefined): void {
    if (message !== this.trouble?.message)
      this.trouble = message === undefined ? undefined : { message, since: Date.now(), isTold: false };
    const { trouble } = this;
    if (trouble === undefined || trouble.isTold || (this.hasSurveyed && Date.now() - trouble.since < GRACE_MILLIS))
      return;
    trouble.isTold = true;
    this.options.notice(trouble.message);
  }
}

/** Whether the generation has left the log's file, and has not yet been suspended or retired. */
function isEnding({ whereabouts, file }: Generation): boolean {
  return whereabouts !== "live" && (whereabouts !== "rotated" || file !== undefined);
}

/** The file's own time tells of a rotation that happened before the flow saw it. */
function isQuiet({ file, quietSince }: Generation): boolean {
  if (file === undefined || COMPRESSED.test(file.path)) return true;
  return Date.now() - Math.min(quietSince, file.stats.ctimeMs) >= QUIET_MILLIS;
}
