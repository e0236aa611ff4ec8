// Finds again what an earlier run was reading, whatever rotation has made of it meanwhile.
import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { beginsWith, SAMPLE_BYTES } from "../sample.js";
import type { Intake } from "../source.js";
import { Archives, type Neighbour, orNothing, type SavedArchives } from "./archives.js";
import { headOfGzip, inflate } from "./compressed.js";
import { Cursor } from "./cursor.js";
import { Generation, type SavedGeneration } from "./generation.js";
import { identityOf, LogFile } from "./log-file.js";

export interface SavedFollower {
  readonly path: string;
  readonly current?: SavedGeneration | undefined;
  readonly renamed: readonly SavedGeneration[];
  readonly archives: SavedArchives;
}

/** What a Follower begins with. */
export interface Standing {
  readonly archives: Archives;
  readonly current: Generation | undefined;
  readonly renamed: Generation[];
}

export interface Surroundings {
  readonly intake: Intake;
  /** A folder in which a gzipped generation can be unpacked. */
  readonly scratch: string;
  /** The paths of the files that are followed apart from this log. */
  readonly followed?: ReadonlySet<string>;
}

export async function resumeLog(path: string, saved: SavedFollower, around: Surroundings): Promise<Standing> {
  const archives = new Archives(path, saved.archives);
  const search = new Search(path, archives, around);
  const found = saved.current && (await search.find(saved.current, true));
  // An empty log cannot be known by its content, but may be among the generations that were missed.
  const mayBeMissed = saved.current?.cursor.position === 0 && search.neighbours.some(({ fresh }) => fresh);
  if (saved.current !== undefined && found === undefined && !mayBeMissed) noticeLoss(path, saved.current, around);
  const renamed: Generation[] = [];
  for (const earlier of saved.renamed) {
    const generation = await search.find(earlier, false);
    if (generation !== undefined) renamed.push(generation);
    else if (!earlier.atEnd && earlier.cursor.position > 0) noticeLoss(earlier.mark.name, earlier, around);
  }
  // What has been compressed is older than what has not, and the follower looks only for the latter.
  const missed = await search.missedAndCompressed();
  if (missed.length === 0 && !found?.file.unpacked) return { archives, current: found, renamed };
  return { archives, current: undefined, renamed: [...renamed, ...(found ? [found] : []), ...missed] };
}

/** Whether there is neither the log, nor anything that rotation may have made of it since the save. */
export function isAbsent(path: string, saved: SavedFollower): boolean {
  const { current } = saved;
  if (existsSync(path) || (current !== undefined && besides(path).some((each) => isSameFile(each, current))))
    return false;
  return !new Archives(path, saved.archives).neighbours(new Set()).some(({ fresh }) => fresh);
}

/** For a file that is followed by what it is, and not by a name. It was at `path`. */
export async function resumeAlone(
  path: string,
  saved: SavedGeneration,
  around: Surroundings,
): Promise<Generation | undefined> {
  const paths = besides(path).filter((each) => !around.followed?.has(each));
  const alike =
    saved.cursor.position >= SAMPLE_BYTES ? paths : paths.filter((each) => each.replace(/\.gz$/, "") === path);
  for (const each of [...paths.filter((candidate) => isSameFile(candidate, saved)), ...alike]) {
    const generation = await resumeIn(each, each.endsWith(".gz"), saved, around);
    if (generation !== undefined) return generation;
  }
  if (!saved.atEnd) noticeLoss(path, saved, around);
  return undefined;
}

function noticeLoss(path: string, { cursor }: SavedGeneration, { intake }: Surroundings): void {
  intake.notice(
    `warning: ${path} had been read to byte ${cursor.position}, and is not in its folder under any name; ` +
      "whatever was written after that is lost",
  );
}

class Search {
  readonly neighbours: readonly Neighbour[];
  /** Each holds one generation at most. */
  private readonly taken: Set<string>;

  constructor(
    private readonly path: string,
    private readonly archives: Archives,
    private readonly around: Surroundings,
  ) {
    this.taken = new Set(around.followed);
    this.neighbours = archives.neighbours(this.taken);
  }

  async find(saved: SavedGeneration, wasCurrent: boolean): Promise<Generation | undefined> {
    for (const path of this.placesFor(saved, wasCurrent)) {
      if (this.taken.has(path)) continue;
      const isPacked = path.endsWith(".gz") && path !== this.path;
      const generation = await resumeIn(path, isPacked, saved, this.around);
      if (generation === undefined) continue;
      this.taken.add(path);
      // After a copy and a truncation, the follower must meet them itself, to join a line that they cut in two.
      if (wasCurrent && !isPacked && path !== this.path && isSameFile(this.path, saved) && generation.isInsideLine) {
        generation.file.close();
        generation.file = LogFile.open(this.path) as LogFile;
      }
      return generation;
    }
    return undefined;
  }

  /** The likeliest first. A few bytes, perhaps only a header, could be in any generation. */
  private *placesFor(saved: SavedGeneration, wasCurrent: boolean): Generator<string> {
    const { path, neighbours } = this;
    const { position } = saved.cursor;
    yield* [path, ...neighbours.map((each) => each.path)].filter((each) => isSameFile(each, saved));
    if (wasCurrent) yield* besides(path).filter((each) => isSameFile(each, saved));
    if (position === 0) return;
    const isSure = position >= SAMPLE_BYTES;
    if (wasCurrent && isSure) yield path;
    yield* neighbours.filter(({ fresh }) => fresh).map((each) => each.path);
    if (wasCurrent && !isSure) yield path;
    if (isSure) yield* neighbours.filter(({ fresh }) => !fresh).map((each) => each.path);
  }

  async missedAndCompressed(): Promise<Generation[]> {
    const missed: Generation[] = [];
    for (const { path, fresh, compressed } of this.neighbours) {
      if (!fresh || !compressed || this.taken.has(path)) continue;
      const file = await unpack(path, this.around);
      if (file === undefined || this.archives.hasSeen(file)) file?.close();
      else missed.push(Generation.begin(file, this.around.intake));
    }
    return missed;
  }
}

function besides(path: string): string[] {
  return orNothing(() => readdirSync(dirname(path))).map((name) => join(dirname(path), name));
}

async function unpack(path: string, { intake, scratch }: Surroundings): Promise<LogFile | undefined> {
  const file = await inflate(path, scratch);
  if (typeof file !== "string") return file;
  intake.notice(`warning: ${path} was made while the flow was down, and is not read: ${file}`);
  return undefined;
}

function isSameFile(path: string, { identity, born }: SavedGeneration): boolean {
  return orNothing(() => [statSync(path)]).some(
    (stats) => identityOf(stats) === identity && stats.birthtimeMs === born,
  );
}

async function resumeIn(
  path: string,
  isPacked: boolean,
  saved: SavedGeneration,
  around: Surroundings,
): Promise<Generation | undefined> {
  if (isPacked && !beginsWith(headOfGzip(path), saved.cursor.head)) return undefined;
  const file = isPacked ? await unpack(path, around) : orNothing(() => [LogFile.open(path)])[0];
  const cursor = file && Cursor.foundIn(file, saved.cursor);
  if (file !== undefined && cursor !== undefined) return Generation.resume(file, around.intake, cursor, saved);
  file?.close();
  return undefined;
}
