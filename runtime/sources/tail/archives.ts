import { readdirSync, type Stats, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { beginsWith, SAMPLE_BYTES, type Sample, sampleOf } from "../sample.js";
import { identityOf, LogFile } from "./log-file.js";

const DATE = String.raw`[._-]\d{4}-?\d\d-?\d\d[\d.:_T-]*`;
const AFTER_THE_NAME = new RegExp(String.raw`^(?:\.\d+|\.old|${DATE})$`);
const BEFORE_THE_EXTENSION = new RegExp(`^${DATE}$`);
export const COMPRESSED = /\.(?:gz|bz2|xz|zst|lz4|zip|Z)$/;
/** File times come from a coarser clock than ours. */
export const TIME_SLOP_MILLIS = 50;
const GONE_FILES_REMEMBERED = 256;
const LISTING_TRIES = 5;

export interface Archive {
  readonly file: LogFile;
  /** Its name is one that rotation gives, such as `app.log.1` or `app-2024-05-01.log`. */
  readonly numbered: boolean;
  /** It is not a file that was known before, nor the content of one moved elsewhere. */
  readonly fresh: boolean;
}

interface Entry {
  readonly name: string;
  readonly stats: Stats;
}

/** What a file held when it was last dealt with. */
interface Memo {
  readonly version: string;
  /** Tells it from a later file that was given the same number. */
  readonly born: number;
  readonly head: Sample;
  /** Its size, and a sum of its two ends. */
  readonly content: string;
}

export interface SavedArchives {
  readonly started: number;
  readonly memos: readonly (Memo & { readonly identity: string })[];
}

export interface Neighbour {
  readonly path: string;
  /** As for an Archive. */
  readonly fresh: boolean;
  /** It has a rotated name with a compressor's ending, and the file that it was made of is gone. */
  readonly compressed: boolean;
}

/** The files beside a log that rotation may have made of it. */
export class Archives {
  private readonly folder: string;
  private readonly name: string;
  private readonly stem: string;
  private readonly started: number;
  /** By the file's identity, oldest first. */
  private readonly memos = new Map<string, Memo>();
  private entries: readonly Entry[] = [];

  /** The files that are there at first are of no interest, unless an earlier run has `saved` what it knew. */
  constructor(path: string, saved?: SavedArchives) {
    this.folder = dirname(path);
    this.name = basename(path);
    this.stem = basename(path, extname(path));
    this.started = saved?.started ?? Date.now() - TIME_SLOP_MILLIS;
    for (const { identity, ...memo } of saved?.memos ?? []) this.memos.set(identity, memo);
    for (const { file } of (saved === undefined && this.openChanged()) || []) {
      this.settle(file);
      file.close();
    }
  }

  save(): SavedArchives {
    return { started: this.started, memos: [...this.memos].map(([identity, memo]) => ({ identity, ...memo })) };
  }

  /** All of them, oldest first. Those that are `followed` apart from this log are settled. */
  neighbours(followed: ReadonlySet<string>): Neighbour[] {
    const changed = this.openChanged() ?? [];
    for (const { file } of changed) {
      if (followed.has(file.path)) this.settle(file);
      file.close();
    }
    const fresh = new Set(changed.filter((archive) => archive.fresh).map(({ file }) => file.identity));
    const names = new Set(this.entries.map(({ name }) => name));
    return this.entries.toSorted(byAge).map(({ name, stats }) => {
      const plain = name.replace(COMPRESSED, "");
      const compressed = !names.has(plain) && this.isRotatedName(plain);
      return { path: join(this.folder, name), fresh: fresh.has(identityOf(stats)), compressed };
    });
  }

  /** Whether a file with this content has been dealt with. */
  hasSeen(file: LogFile): boolean {
    const { content } = memoOf(file);
    return [...this.memos.values()].some((memo) => memo.content === content);
  }

  /**
   * Opens those that have been written since they were last settled, oldest first. Undefined if names are shifting
   * at this very moment, so that some could be overlooked.
   */
  openChanged(): Archive[] | undefined {
    for (let tries = 0; tries < LISTING_TRIES; tries++) {
      const entries = this.list();
      const changed = entries.filter(({ stats }) => this.memos.get(identityOf(stats))?.version !== versionOf(stats));
      changed.sort(byAge);
      const opened = changed.flatMap((entry) =>
        orNothing(() => [{ entry, file: LogFile.open(join(this.folder, entry.name)) }]),
      );
      const same = opened.every(({ entry, file }) => file?.identity === identityOf(entry.stats));
      if (same && layoutOf(this.list()) === layoutOf(entries)) {
        this.entries = entries;
        return opened.map(({ entry, file }) => this.describe(entry, file as LogFile));
      }
      for (const { file } of opened) file?.close();
    }
    return undefined;
  }

  /** The file has been dealt with, and is of no interest until it is written again. */
  settle(file: LogFile): void {
    this.memos.delete(file.identity);
    this.memos.set(file.identity, memoOf(file));
    if (this.memos.size <= this.entries.length + GONE_FILES_REMEMBERED) return;
    const present = new Set(this.entries.map(({ stats }) => identityOf(stats)));
    this.memos.delete([...this.memos.keys()].find((identity) => !present.has(identity)) ?? "");
  }

  /** Whether the file had a rotated name at the last listing. */
  isNumbered(file: LogFile): boolean {
    return this.entries.some(({ name, stats }) => identityOf(stats) === file.identity && this.isRotatedName(name));
  }

  private describe({ name, stats }: Entry, file: LogFile): Archive {
    const { content } = memoOf(file);
    const own = this.memos.get(file.identity);
    const versions = new Map(this.entries.map((entry) => [identityOf(entry.stats), versionOf(entry.stats)]));
    const moved = [...this.memos].some(
      ([identity, memo]) => memo.content === content && versions.get(identity) !== memo.version,
    );
    const grown =
      own !== undefined && own.born === stats.birthtimeMs && beginsWith(file.read(0, SAMPLE_BYTES), own.head);
    const known = grown || moved || stats.mtimeMs < this.started;
    return { file, numbered: this.isRotatedName(name), fresh: !known };
  }

  private isRotatedName(name: string): boolean {
    return originalNames(name).includes(this.name);
  }

  private list(): Entry[] {
    return orNothing(() => readdirSync(this.folder))
      .filter((name) => name !== this.name && name.startsWith(this.stem))
      .flatMap((name) => orNothing(() => [{ name, stats: statSync(join(this.folder, name)) }]))
      .filter(({ stats }) => stats.isFile());
  }
}

/**
 * The names from which rotation could have made this one. Before the extension only a date counts: worker-2.log is
 * more likely another log than an old worker.log.
 */
export function originalNames(name: string): string[] {
  const extension = extname(name);
  return [...name.matchAll(/(?!^)[._-]/g)].flatMap(({ index }) => {
    if (AFTER_THE_NAME.test(name.slice(index))) return name.slice(0, index);
    const dated = BEFORE_THE_EXTENSION.test(name.slice(index, name.length - extension.length));
    return dated ? name.slice(0, index) + extension : [];
  });
}

/** File times are coarse. Among equals, app.log.2 is older than app.log.1. */
function byAge(a: Entry, b: Entry): number {
  return a.stats.mtimeMs - b.stats.mtimeMs || b.name.localeCompare(a.name, "en", { numeric: true });
}

function versionOf({ size, mtimeMs }: Stats): string {
  return `${size} ${mtimeMs}`;
}

function layoutOf(entries: readonly Entry[]): string {
  return entries.map(({ name, stats }) => `${name} ${identityOf(stats)}`).join("/");
}

function memoOf(file: LogFile): Memo {
  const stats = file.stats();
  const head = sampleOf(file.read(0, SAMPLE_BYTES));
  const tail = sampleOf(file.read(Math.max(0, stats.size - SAMPLE_BYTES), SAMPLE_BYTES));
  return { version: versionOf(stats), born: stats.birthtimeMs, head, content: `${stats.size} ${head.sum} ${tail.sum}` };
}

/** A folder or a neighbour may be missing or closed to us, which is no reason to stop following the log. */
export function orNothing<T>(look: () => T[]): T[] {
  try {
    return look();
  } catch {
    return [];
  }
}
