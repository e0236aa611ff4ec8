// The files that are still taking rows, and the rules by which they end.

import { HOUR } from "../../core/calendar/civil.js";
import { MIB } from "../../core/limits.js";
import type { Router } from "./router.js";
import type { StagedFile } from "./staging.js";
import { Staging } from "./staging.js";

const MOST_OPEN_FILES = 10_000;
/** The least recently written file ends when all together hold more than this, or than eight full ones. */
const MOST_OPEN_BYTES = 1024 * MIB;
/** Rows wait in memory until this many bytes have gathered, unless they must be safe sooner. */
const MOST_PENDING_BYTES = 4 * MIB;
/** A file whose period is over still takes rows that come this soon after its last, since streams are a little out of order. */
const QUIET_MILLIS = 2000;

export interface SavedOpenFile extends StagedFile {
  /** Below the root. */
  readonly path: string;
  /** The bytes of its rows. */
  readonly size: number;
  /** The time by which its last row was filed. */
  readonly time: number;
  /** The clock at its first row. */
  readonly begun: number;
}

export interface OpenFile extends Mutable<SavedOpenFile> {
  /** The clock at its last row. */
  touched: number;
  pending: Buffer[];
}

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

export interface RollingRules {
  readonly maxSize: number;
  readonly maxAgeMillis: number;
  readonly router: Router;
  clock(): number;
  /** The records with which a staged file for this path begins. */
  headOf(path: string): (Buffer | string)[][];
  onSealed(file: StagedFile): void;
}

export class OpenFiles {
  /** By path, the least recently written first. */
  private readonly files = new Map<string, OpenFile>();
  private readonly unwritten = new Set<OpenFile>();
  private pendingBytes = 0;
  private openBytes = 0;
  private last: OpenFile | undefined;

  constructor(
    private readonly staging: Staging,
    private readonly rules: RollingRules,
    saved: readonly SavedOpenFile[],
  ) {
    for (const file of saved) {
      this.last = { ...file, touched: rules.clock(), pending: [] };
      this.files.set(file.path, this.last);
      this.openBytes += file.size;
    }
  }

  /** How many more bytes the file of this path takes before it is full. */
  roomIn(path: string): number {
    return this.rules.maxSize - (this.files.get(path)?.size ?? 0);
  }

  /** Takes whole rows, of which the last was filed by this time. */
  add(path: string, rows: Buffer, time: number): void {
    const { files, rules } = this;
    const now = rules.clock();
    const file = files.get(path) ?? {
      id: Staging.newId(now),
      length: 0,
      path,
      size: 0,
      time,
      begun: now,
      touched: now,
      pending: [],
    };
    if (file !== this.last) {
      files.delete(path);
      files.set(path, file);
      this.last = file;
    }
    file.pending.push(Buffer.from(rows));
    file.size += rows.length;
    file.time = time;
    file.touched = now;
    this.unwritten.add(file);
    this.pendingBytes += rows.length;
    this.openBytes += rows.length;
    if (file.size >= rules.maxSize) this.seal(file);
    while (files.size > MOST_OPEN_FILES || this.openBytes > Math.max(MOST_OPEN_BYTES, 8 * rules.maxSize))
      this.seal(files.values().next().value as OpenFile);
    if (this.pendingBytes > MOST_PENDING_BYTES) this.write();
  }

  /** Puts the rows that wait in memory into their staged files. */
  write(): void {
    for (const file of this.unwritten) this.writeOne(file);
  }

  /** Ends the files whose period is over, or that are too old. While no row comes, the stream's time goes on with the clock. */
  sealDue(): void {
    const { last, rules } = this;
    if (last === undefined) return;
    const now = rules.clock();
    const streamTime = last.time + (now - last.touched) - QUIET_MILLIS;
    const isOver = ({ time, touched }: OpenFile): boolean =>
      now - touched >= QUIET_MILLIS &&
      // A file far ahead of the stream holds a stray time, and would otherwise stay hidden until that time has come.
      (streamTime > time || time - streamTime > HOUR) &&
      !rules.router.isSamePeriod(time, streamTime);
    for (const file of this.files.values()) if (now - file.begun >= rules.maxAgeMillis || isOver(file)) this.seal(file);
  }

  sealAll(): void {
    for (const file of this.files.values()) this.seal(file);
  }

  save(): SavedOpenFile[] {
    this.write();
    return Array.from(this.files.values(), ({ id, length, path, size, time, begun }) => ({
      id,
      length,
      path,
      size,
      time,
      begun,
    }));
  }

  private seal(file: OpenFile): void {
    this.writeOne(file);
    this.staging.release(file.id);
    this.files.delete(file.path);
    this.openBytes -= file.size;
    this.rules.onSealed({ id: file.id, length: file.length });
  }

  private writeOne(file: OpenFile): void {
    if (!this.unwritten.delete(file)) return;
    const rows = Buffer.concat(file.pending.splice(0));
    this.pendingBytes -= rows.length;
    file.length = this.staging.append(file, [...(file.length === 0 ? this.rules.headOf(file.path) : []), [rows]]);
  }
}
