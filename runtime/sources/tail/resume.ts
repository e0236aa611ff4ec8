// Finds again what an earlier run was reading, whatever rotation has made of it meanwhile.
import { readdirSync, statSync } from "node:fs";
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

/** `scratch` is a folder in which a gzipped generation can be unpacked. */
export async function resumeLog(
  path: string,
  saved: SavedFollower,
  intake: Intake,
  scratch: string,
): Promise<Standing> {
  const archives = new Archives(path, saved.archives);
  const search = new Search(path, archives, intake, scratch);
  const found = saved.current && (await search.find(saved.current, true));
  if (found === undefined && saved.current !== undefined && saved.current.cursor.position > 0) {
    intake.notice(
      `warning: ${path} had been read to byte ${saved.current.cursor.position}, and no file beside it holds those ` +
        "bytes now; whatever was written after them is lost",
    );
  }
  const renamed: Generation[] = [];
  for (const earlier of saved.renamed) {
    const generation = await search.find(earlier, false);
    if (generation !== undefined) renamed.push(generation);
  }
  // What has been compressed is older than what has not, and the follower looks only for the latter.
  const missed = await search.missedAndCompressed();
  if (missed.length === 0 && !found?.file.unpacked) return { archives, current: found, renamed };
  return { archives, current: undefined, renamed: [...renamed, ...(found ? [found] : []), ...missed] };
}

/** For a file that is followed by what it is, and not by a name. */
export async function resumeAmong(
  paths: readonly string[],
  saved: SavedGeneration,
  intake: Intake,
): Promise<Generation | undefined> {
  const others = saved.cursor.position >= SAMPLE_BYTES ? paths : paths.filter((path) => path === saved.mark.name);
  for (const path of [...paths.filter((each) => isSameFile(each, saved)), ...others]) {
    const generation = await resumeIn(openIfAble(path), saved, intake);
    if (generation !== undefined) return generation;
  }
  return undefined;
}

class Search {
  /** Each holds one generation at most. */
  private readonly taken = new Set<string>();
  private readonly neighbours: readonly Neighbour[];

  constructor(
    private readonly path: string,
    private readonly archives: Archives,
    private readonly intake: Intake,
    private readonly scratch: string,
  ) {
    this.neighbours = archives.neighbours();
  }

  async find(saved: SavedGeneration, wasCurrent: boolean): Promise<Generation | undefined> {
    for (const path of this.placesFor(saved, wasCurrent)) {
      if (this.taken.has(path)) continue;
      const isPacked = path.endsWith(".gz") && path !== this.path;
      if (isPacked && !beginsWith(headOfGzip(path), saved.cursor.head)) continue;
      const generation = await resumeIn(isPacked ? await this.unpack(path) : openIfAble(path), saved, this.intake);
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
    const folder = dirname(path);
    yield* [path, ...neighbours.map((each) => each.path)].filter((each) => isSameFile(each, saved));
    if (wasCurrent) {
      const names = orNothing(() => readdirSync(folder));
      yield* names.map((name) => join(folder, name)).filter((each) => isSameFile(each, saved));
    }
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
      const file = await this.unpack(path);
      if (file === undefined || this.archives.hasSeen(file)) file?.close();
      else missed.push(Generation.begin(file, this.intake));
    }
    return missed;
  }

  private async unpack(path: string): Promise<LogFile | undefined> {
    const file = await inflate(path, this.scratch);
    if (typeof file !== "string") return file;
    this.intake.notice(`warning: ${path} was made while the flow was down, and is not read: ${file}`);
    return undefined;
  }
}

function isSameFile(path: string, { identity, born }: SavedGeneration): boolean {
  return orNothing(() => [statSync(path)]).some(
    (stats) => identityOf(stats) === identity && stats.birthtimeMs === born,
  );
}

function openIfAble(path: string): LogFile | undefined {
  return orNothing(() => [LogFile.open(path)])[0];
}

async function resumeIn(
  file: LogFile | undefined,
  saved: SavedGeneration,
  intake: Intake,
): Promise<Generation | undefined> {
  const cursor = file && Cursor.foundIn(file, saved.cursor);
  if (file !== undefined && cursor !== undefined) return Generation.resume(file, intake, cursor, saved);
  file?.close();
  return undefined;
}
