import { afterLastLine, fingerprintOf, TOP } from "../common/files/cursor.js";
import { isSameFile, type LogFile, NO_FILE } from "../common/files/log-file.js";
import type { Assignment } from "./assignment.js";
import { Generation, type Whereabouts } from "./generation.js";
import type { KnownContent, SavedFollower, SavedGeneration } from "./saved.js";

/** Content that has gone may come back, as when someone unpacks an archive. */
const GONE_MEMOS_KEPT = 32;

export interface Arrivals {
  /** New generations begin after their last whole line. */
  readonly fromEnd: boolean;
  /** Whether a file with a rotated name is read as itself, so that its events carry its own name. */
  isListed(path: string): boolean;
}

/** One log's generations that are being read, oldest first, and the content that is not to be read. */
export class History {
  generations: Generation[] = [];
  memos = new Map<string, KnownContent>();

  constructor(
    private readonly path: string,
    /** A file that was last changed before this is older than the flow. */
    public started: number,
  ) {}

  get live(): Generation | undefined {
    return this.generations.findLast(({ isLive }) => isLive);
  }

  /** Takes over what an earlier run knew of this log, or another follower of one of its files. */
  restore({ current, renamed, archives }: SavedFollower, isOwn: boolean): void {
    const generations = [...renamed, ...(current === undefined ? [] : [current])].map(
      (each) => new Generation(this.path, each),
    );
    if (isOwn && current !== undefined) generations.at(-1)?.moveTo(undefined, "live");
    this.generations.unshift(...generations);
    for (const { identity, born, content, gone } of archives.memos)
      this.memos.set(content, { identity, born, content, gone });
    if (isOwn) this.started = archives.started;
  }

  save(): SavedFollower {
    const { path, live, started } = this;
    const renamed = this.generations.flatMap((each) => (each !== live && each.save()) || []);
    return { path, current: live?.save(), renamed, archives: { started, memos: [...this.memos.values()] } };
  }

  /** Takes over a generation whose file has been renamed to this log's name. */
  adopt(saved: SavedGeneration): void {
    this.generations.push(new Generation(this.path, { ...saved, source: undefined }));
  }

  /** Moves each generation to its file, and begins the new ones. Gives what the user should be told. */
  apply(assignment: Assignment, live: LogFile | undefined, arrivals: Arrivals): string[] {
    const { holders, rotated, missed, packedAs, knowsLive } = assignment;
    const previous = this.live;
    const notices: string[] = [];
    // The log may be on a disk that is yet to be mounted.
    const isAway = live === undefined && missed.length === 0;
    for (const generation of this.generations) {
      const holder = holders.get(generation);
      const whereabouts = whereaboutsOf(holder, live, rotated.has(generation) || generation.whereabouts === "gone");
      if (whereabouts === "lost" && isAway && generation.isLive && generation.file === undefined) continue;
      if (whereabouts === "lost" && generation.whereabouts !== "lost") notices.push(...this.lossOf(generation, live));
      // Nothing shows that the log still has the writer, and the header, that an earlier run knew.
      if (whereabouts === "lost" && generation.isLive && generation.file === undefined) generation.origin = NO_FILE;
      // The origin of a copy stays the log's file until the next generation has taken over from it.
      if (holder !== undefined && (holder === live || !isSameFile(generation.origin, live)))
        generation.origin = { identity: holder.identity, born: holder.born };
      generation.moveTo(holder, whereabouts);
      generation.packedAs = packedAs.get(generation);
    }
    if (assignment.isReplacement) notices.push(`${this.path} was replaced; reading the new file from its start`);

    const current = this.generations.filter(({ isLive, file }) => isLive && file !== undefined);
    this.generations = this.generations.filter((each) => !current.includes(each));
    for (const file of missed) {
      const isItself = (knowsLive || previous === undefined) && arrivals.isListed(file.path);
      this.begin(file, knowsLive ? undefined : live, arrivals, isItself ? file.path : undefined).packedAs =
        packedAs.get(file);
    }
    this.generations.push(...current);
    if (live !== undefined && !knowsLive) this.begin(live, live, arrivals).moveTo(live, "live");
    this.remember(assignment.memos);
    return notices;
  }

  /** Forgets a generation that has been read to its end, and has no file left in which it could grow. */
  retire(generation: Generation): void {
    const { origin, cursor, packedAs } = generation;
    const content = fingerprintOf(cursor);
    if (cursor.position > 0) this.memos.set(content, { ...origin, content, gone: packedAs && true });
    if (packedAs !== undefined) this.memos.set(packedAs.content, packedAs);
    this.remove(generation);
  }

  remove(generation: Generation): void {
    generation.moveTo(undefined);
    this.generations = this.generations.filter((each) => each !== generation);
  }

  /** If the last generation was copied out of `live`, its writer has gone on there, and so in this one. */
  private begin(file: LogFile, live: LogFile | undefined, { fromEnd }: Arrivals, source?: string): Generation {
    const generation = Generation.begin(this.path, file, fromEnd ? afterLastLine(file) : TOP, source);
    const last = this.generations.at(-1);
    if (last !== undefined && isSameFile(last.origin, live)) {
      generation.predecessor = last;
      generation.origin = last.origin;
    }
    this.generations.push(generation);
    return generation;
  }

  private lossOf({ cursor, file, isLive, isFinished, name }: Generation, live: LogFile | undefined): string[] {
    if (cursor.position === 0 || (!isLive && isFinished)) return [];
    if (isLive && file !== undefined && isSameFile(file, live))
      return [`${this.path} was truncated and no copy is beside it; reading on from its start`];
    return [
      `warning: ${isLive ? this.path : name} had been read to byte ${cursor.position}, and is not in its folder under any name; ` +
        "whatever was written after that is lost. If it is rotated into another folder, name that with olddir.",
    ];
  }

  private remember(found: ReadonlyMap<string, KnownContent>): void {
    const gone = [...this.memos.values()].filter(
      ({ content }) => (found.get(content)?.gone ?? !found.has(content)) === true,
    );
    const present = [...found.values()].filter((memo) => !memo.gone);
    const kept = gone.slice(-GONE_MEMOS_KEPT).map((memo): KnownContent => ({ ...memo, gone: true }));
    this.memos = new Map([...kept, ...present].map((memo) => [memo.content, memo]));
  }
}

function whereaboutsOf(holder: LogFile | undefined, live: LogFile | undefined, isRotated: boolean): Whereabouts {
  if (holder === undefined) return isRotated ? "gone" : "lost";
  return holder === live ? "live" : isRotated ? "rotated" : "strayed";
}
