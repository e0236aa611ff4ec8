// Decides, by their content, which generation each of a log's files holds. It changes nothing.

import { canUnpack, mayUnpackTo } from "../common/files/compressed.js";
import { cursorAt, cursorOf, fingerprintOf, holds, isDistinctive } from "../common/files/cursor.js";
import { type FileId, isSameFile, type LogFile } from "../common/files/log-file.js";
import { beginsWith, SAMPLE_BYTES } from "../common/files/sample.js";
import type { Generation } from "./generation.js";
import { COMPRESSED } from "./rotated-names.js";
import type { KnownContent } from "./saved.js";

/** An open file with a rotated name. */
export interface Archive {
  readonly file: LogFile;
  /** The file is to be read unless its content is known, since it is newer than the flow or the user has asked for it. */
  readonly isWanted: boolean;
}

export interface AssignmentInput {
  /** Both are oldest first. */
  readonly generations: readonly Generation[];
  readonly archives: readonly Archive[];
  readonly live: LogFile | undefined;
  /** By fingerprint. */
  readonly memos: ReadonlyMap<string, KnownContent>;
  /** By the fingerprint of a gzipped file: its content, or why that cannot be had. */
  readonly unpacked: ReadonlyMap<string, LogFile | string>;
  /** Opens the files under other names that could hold a generation: the one it was written to, and the log's namesakes. */
  elsewhere(origin: FileId): LogFile[];
}

/** A file, or the content of a compressed one. */
interface Candidate extends Archive {
  /** The file's place in the order of age. */
  readonly rank: number;
  readonly fingerprint: string;
  readonly isPacked: boolean;
  /** The file on disk, with its fingerprint. */
  readonly memo: KnownContent;
}

export class Assignment {
  /** The file in which each generation goes on. */
  readonly holders = new Map<Generation, LogFile>();
  /** The generations of which a rotated file holds all or part, even if that file cannot be read in their place. */
  readonly rotated = new Set<Generation>();
  /** Generations that have never been seen, oldest first. */
  readonly missed: LogFile[] = [];
  /** The compressed file that holds a generation, or of which a missed one is the content. */
  readonly packedAs = new Map<Generation | LogFile, KnownContent>();
  /** The content, known or new, that is there and is not to be read. */
  readonly memos = new Map<string, KnownContent>();
  /** If there are any, they must be unpacked before anything can be decided. */
  readonly packed: LogFile[] = [];
  readonly unreadable: (readonly [path: string, reason: string])[] = [];
  /** The files that nothing has accounted for so far. */
  private unknown: Candidate[];
  /** A compressed file has proved to be new, so none that is newer holds what was read before. */
  private isPastKnown = false;
  private readonly ranks = new Map<Generation, number>();

  constructor(private readonly situation: AssignmentInput) {
    this.unknown = situation.archives.map((archive, rank) => candidateOf(archive, rank));
    // The more that has been read of a generation, the less likely it is to be mistaken.
    const generations = situation.generations.toReversed().sort((a, b) => b.cursor.position - a.cursor.position);
    for (const generation of generations) this.findOwnFile(generation);
    this.unknown = this.unknown.filter((each) => !this.isRemembered(each) && (each.file.size > 0 || !each.isWanted));
    this.unknown = this.unknown.flatMap((each) => (each.isPacked ? this.contentOf(each) : each));
    if (this.packed.length > 0) return;
    this.unknown = this.unknown.filter((each) => !this.isTwin(each));
    for (const generation of generations) this.findCopy(generation);
    for (const each of this.unknown) this.judge(each);
  }

  /** Whether a generation that has been seen goes on in the log's own file. */
  get knowsLive(): boolean {
    return [...this.holders.values()].includes(this.situation.live as LogFile);
  }

  /** The log has been deleted and written anew, with no sign of a rotation. */
  get isReplacement(): boolean {
    const { generations, archives, live } = this.situation;
    const previous = generations.find(({ isLive }) => isLive);
    const old = previous && this.holders.get(previous);
    if (!old?.isDeleted || old.isStale || !live?.size || this.knowsLive) return false;
    return archives.every(({ file }) => file.stats.ctimeMs < old.stats.mtimeMs);
  }

  /** A file that was renamed is still the same file. */
  private findOwnFile(generation: Generation): void {
    const { live } = this.situation;
    const { file, origin, cursor } = generation;
    const isOwn = (each: LogFile): boolean =>
      (file === undefined || file.isStale ? isSameFile(origin, each) : isSameFile(file, each)) && holds(each, cursor);
    // With no time of birth, a file that is newer than a later generation's has only been given the same inode.
    const limit = file === undefined && origin.born === 0 ? this.rankAfter(generation) : Number.POSITIVE_INFINITY;
    const renamed = this.unknown.find((each) => !each.isPacked && each.rank < limit && isOwn(each.file));
    if (renamed !== undefined) this.assign(generation, renamed);
    else if (live !== undefined && limit === Number.POSITIVE_INFINITY && !this.knowsLive && isOwn(live))
      this.holders.set(generation, live);
    else if (file !== undefined && holds(file.refresh(), cursor)) this.holders.set(generation, file);
  }

  private isRemembered({ fingerprint, memo }: Candidate): boolean {
    const isKnown = this.situation.memos.has(fingerprint);
    if (isKnown) this.memos.set(memo.content, memo);
    return isKnown;
  }

  /** Most compressed files hold what has just been read, and are known without being unpacked. */
  private contentOf(packed: Candidate): Candidate | [] {
    const { file, fingerprint, isWanted, memo } = packed;
    const known = this.situation.generations.find(({ packedAs }) => packedAs?.content === fingerprint);
    if (known !== undefined) return this.assignPacked(known, packed);
    const content =
      this.situation.unpacked.get(fingerprint) ??
      (canUnpack(file) ? undefined : "only gzip can be unpacked, and zstd by a flow that is compiled --with zstd");
    if (typeof content === "object") {
      const unpacked = { ...packed, file: content, fingerprint: fingerprintOf(cursorAt(content, content.size)) };
      this.isPastKnown = true;
      return this.isRemembered(unpacked) ? [] : unpacked;
    }
    const isOld = !this.isPastKnown && this.isPackedMemo(packed);
    const generation = isOld || this.isPastKnown ? undefined : this.generationIn(file);
    if (generation !== undefined) return this.assignPacked(generation, packed);
    if (!isOld && isWanted) {
      if (content === undefined) this.packed.push(file);
      else this.unreadable.push([file.path, content]);
      this.isPastKnown ||= canUnpack(file);
    }
    this.memos.set(fingerprint, memo);
    return [];
  }

  private generationIn(file: LogFile): Generation | undefined {
    return this.situation.generations.find((each) => {
      if (this.rotated.has(each)) return false;
      const holder = this.holders.get(each);
      if (holder !== undefined) return holder.isDeleted && mayUnpackTo(file, cursorAt(holder, holder.size));
      return !each.needsFile && (canUnpack(file) || !each.isLive) && mayUnpackTo(file, each.cursor);
    });
  }

  private assignPacked(generation: Generation, { rank, memo }: Candidate): [] {
    this.rotated.add(generation);
    this.ranks.set(generation, rank);
    this.packedAs.set(generation, memo);
    return [];
  }

  /** Each file that has just gone accounts for one compressed file. */
  private isPackedMemo({ file }: Candidate): boolean {
    const memo = [...this.situation.memos.values()].find(
      ({ content, gone }) => !gone && !this.memos.has(content) && mayUnpackTo(file, cursorOf(content)),
    );
    if (memo !== undefined) this.memos.set(memo.content, { ...memo, gone: true });
    return memo !== undefined;
  }

  /** Whether the candidate has just the bytes of an open file that has lost its name. */
  private isTwin(candidate: Candidate): boolean {
    const { file, isPacked } = candidate;
    const [generation] =
      [...this.holders].find(
        ([each, holder]) =>
          !this.rotated.has(each) &&
          holder !== this.situation.live &&
          holder.size === file.size &&
          file.isPrefixOf(holder),
      ) ?? [];
    if (generation === undefined) return false;
    if (isPacked) this.assignPacked(generation, candidate);
    else this.assign(generation, candidate);
    return true;
  }

  /** Finds a generation whose own file has been truncated, compressed or replaced. */
  private findCopy(generation: Generation): void {
    const { live } = this.situation;
    const { log, cursor, origin, isLive } = generation;
    const own = this.holders.get(generation);
    if (own === undefined ? this.rotated.has(generation) : own !== live) {
      // An editor saves by putting a new file, with the old content and more, in the old one's place.
      const isEdited = isLive && !this.rotated.has(generation) && live !== undefined && own?.isPrefixOf(live);
      if (isEdited && !this.knowsLive && own?.size !== 0 && !this.unknown.some(({ isWanted }) => isWanted))
        this.holders.set(generation, live);
      return;
    }
    // If the log seems to hold it still, perhaps only by its header, a copy that goes on otherwise shows a truncation.
    const isCopy = ({ file, isWanted, rank }: Candidate): boolean =>
      (isWanted || isDistinctive(cursor)) &&
      (rank < this.rankAfter(generation) || file.size === cursor.position) &&
      (cursor.position > 0 ? holds(file, cursor) : !this.hasGrown(file)) &&
      !(own !== undefined && file.isPrefixOf(own)) &&
      !(
        file.size > cursor.position &&
        [...this.holders.values()].some((holder) => holder !== live && file.isPrefixOf(holder))
      );
    const [oldest, ...later] = this.unknown.filter(isCopy);
    if (oldest !== undefined) {
      this.assign(
        generation,
        later.reduce((copy, each) => (copy.file.isPrefixOf(each.file) ? each : copy), oldest),
      );
      return;
    }
    if (own !== undefined) return;
    if (this.memos.has(fingerprintOf(cursor)) && !generation.needsFile) {
      this.rotated.add(generation);
      return;
    }
    const taken = [...this.holders.values(), live];
    const others = this.situation.elsewhere(origin).filter((file) => !taken.some((each) => isSameFile(file, each)));
    const places = [
      ...others.filter((file) => isSameFile(origin, file)),
      ...(isLive && live !== undefined && !this.knowsLive ? [live] : []),
      ...others.filter(({ path }) => isDistinctive(cursor) || (isLive && cursor.position > 0 && path.startsWith(log))),
    ];
    const holder = places.find((file) => holds(file, cursor));
    if (holder !== undefined) this.holders.set(generation, holder);
    else if (isLive) this.findEarlyCopy(generation);
  }

  /** Lines that were read between a copy and the truncation are not in the copy. */
  private findEarlyCopy(generation: Generation): void {
    const copy = this.unknown.find(({ isWanted }) => isWanted);
    if (copy === undefined || copy.file.size >= generation.cursor.position) return;
    const start = copy.file.read(0, SAMPLE_BYTES);
    if (!(generation.head?.subarray(0, start.length).equals(start) ?? beginsWith(start, generation.cursor.head)))
      return;
    this.unknown = this.unknown.filter((each) => each !== copy);
    this.rotated.add(generation);
    this.memos.set(copy.memo.content, copy.memo);
  }

  /** Whether someone has added to a file that is not read. */
  private hasGrown(file: LogFile): boolean {
    return [...this.situation.memos.values()].some((memo) => {
      if (memo.gone || !isSameFile(memo, file)) return false;
      const cursor = cursorOf(memo.content);
      return (file.born > 0 || isDistinctive(cursor)) && holds(file, cursor);
    });
  }

  /** The rank of the oldest file that holds a later generation. */
  private rankAfter(generation: Generation): number {
    const { generations, live } = this.situation;
    const later = generations.slice(generations.indexOf(generation) + 1);
    const rankOf = (each: Generation): number =>
      this.ranks.get(each) ??
      (isDistinctive(generation.cursor) || (this.holders.get(each) ?? live) === live ? Number.POSITIVE_INFINITY : 0);
    return Math.min(...later.map(rankOf));
  }

  private assign(generation: Generation, candidate: Candidate): void {
    this.holders.set(generation, candidate.file);
    this.rotated.add(generation);
    this.ranks.set(generation, candidate.rank);
    if (candidate.isPacked) this.packedAs.set(generation, candidate.memo);
    this.unknown = this.unknown.filter((each) => each !== candidate);
  }

  /** A file that holds no known generation is old, part of another file, or a generation that was missed. */
  private judge(candidate: Candidate): void {
    const { file, isWanted, isPacked, rank, memo } = candidate;
    const { live, generations } = this.situation;
    if (!isWanted || this.hasGrown(file)) {
      this.memos.set(memo.content, memo);
    } else if (live !== undefined && file.isPrefixOf(live)) {
      // The truncation that follows a copy is yet to come, and the copy may then be needed.
      const read = generations.find((each) => this.holders.get(each) === live)?.cursor.position ?? 0;
      if (isPacked && file.size < read) this.memos.set(memo.content, memo);
    } else {
      const later = this.unknown.filter((each) => each.isWanted && each.rank > rank).map((each) => each.file);
      const whole = [...this.holders.values(), ...later].find(
        (each) => each.size >= file.size && file.isPrefixOf(each),
      );
      if (whole === undefined) this.missed.push(file);
      if (whole === undefined && isPacked) this.packedAs.set(file, memo);
      if (whole !== undefined && whole.size > file.size) this.memos.set(memo.content, memo);
    }
  }
}

function candidateOf(archive: Archive, rank: number): Candidate {
  const { file } = archive;
  // Empty files can be told apart only by their identity.
  const fingerprint = fingerprintOf(cursorAt(file, file.size)) + (file.size === 0 ? ` ${file.identity}` : "");
  const memo = { identity: file.identity, born: file.born, content: fingerprint };
  return { ...archive, rank, fingerprint, isPacked: COMPRESSED.test(file.path), memo };
}
