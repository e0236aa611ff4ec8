import { statSync } from "node:fs";
import { causeOf } from "../../errors.js";
import type { Intake } from "../source.js";
import { Archives } from "./archives.js";
import { beginAlike, type Cursor } from "./cursor.js";
import { Generation } from "./generation.js";
import { identityOf, LogFile } from "./log-file.js";

/** A writer keeps a renamed file until it is told to reopen, so that many are still followed. */
const RENAMED_FILES_KEPT = 4;
/** How long a renamed file's half-written line waits for its rest. */
const QUIET_READS_BEFORE_FLUSH = 20;

/** Follows one path through rotation. Each `step` does what can be done now. */
export class Follower {
  private current: Generation | undefined;
  private renamed: Generation[] = [];
  private readonly archives: Archives;

  constructor(
    private readonly path: string,
    private readonly intake: Intake,
    file?: LogFile,
    cursor?: Cursor,
  ) {
    this.archives = new Archives(path);
    this.current = file && new Generation(file, intake, cursor);
  }

  /** Resolves to whether there may be more to read at once. */
  async step(): Promise<boolean> {
    await this.readRenamed();
    const { current } = this;
    if (current === undefined) return this.takeUpNewFile();
    // With nothing read yet there is no sample to show a truncation, but the copy that it left can be seen.
    if (current.cursor.position === 0 && !this.isReplaced(current)) await this.catchUp(current);

    const outcome = await current.read();
    if (outcome === "truncated") await this.catchUp(current);
    return outcome !== "end" || (this.isReplaced(current) && this.takeUpNewFile());
  }

  close(): void {
    for (const generation of [...this.renamed, this.current]) generation?.close();
  }

  private isReplaced({ file }: Generation): boolean {
    const stats = statSync(this.path, { throwIfNoEntry: false });
    return stats !== undefined && identityOf(stats) !== file.identity;
  }

  private async readRenamed(): Promise<void> {
    for (const generation of this.renamed) {
      await generation.readToEnd();
      if (generation.quietReads < QUIET_READS_BEFORE_FLUSH) continue;
      await generation.flush();
      // Holding a deleted file open would keep its space from being freed.
      if (generation.file.stats().nlink === 0) this.forget(generation);
    }
  }

  private forget(generation: Generation): void {
    this.renamed = this.renamed.filter((other) => other !== generation);
    generation.close();
  }

  private async takeUpNewFile(): Promise<boolean> {
    const file = LogFile.open(this.path);
    if (file === undefined) return false;
    const previous = this.current;
    if (previous !== undefined && isEditedCopy(previous, file)) {
      previous.file.close();
      previous.file = file;
      return true;
    }
    if (previous !== undefined) this.renamed.push(previous);
    // A file that was moved away may have been moved back.
    const returned = this.renamed.find((generation) => generation.file.identity === file.identity);
    if (returned !== undefined) file.close();
    this.renamed = this.renamed.filter((generation) => generation !== returned);
    this.current = returned ?? new Generation(file, this.intake);
    if (returned === undefined) await this.catchUp(this.current);
    return true;
  }

  /**
   * Before the live file is read from its start, reads what is now only in other files: the rest of a copy, and
   * the generations that came and went between two looks, as they do while a slow output holds the flow.
   */
  private async catchUp(current: Generation): Promise<void> {
    const { cursor, file: live } = current;
    const held = [live, ...this.renamed.map(({ file }) => file)].map(({ identity }) => identity);
    const known = [cursor, ...this.renamed.map((generation) => generation.cursor)];
    // All are opened and sorted out before any is read, since they may be rotated again meanwhile.
    const changed = this.archives.takeChanged().filter(({ identity }) => !held.includes(identity));
    const copies: LogFile[] = [];
    const missed: LogFile[] = [];
    for (const { path, numbered } of changed.filter((archive) => archive.numbered || cursor.position > 0)) {
      const file = this.openArchive(path, numbered);
      if (file === undefined) continue;
      if (cursor.isCopiedIn(file)) copies.push(file);
      else if (numbered && !beginAlike(file, live) && !known.some((other) => other.isCopiedIn(file))) missed.push(file);
      else file.close();
    }

    for (const file of copies) await current.readToEnd(file).finally(() => file.close());
    if (cursor.position > 0 && copies.length === 0) {
      await current.flush();
      this.intake.notice(`${this.path} was truncated and no copy is beside it; reading on from its start`);
    }
    current.restart();
    for (const file of missed) {
      const generation = new Generation(file, this.intake);
      this.renamed.push(generation);
      await generation.readToEnd();
    }
    for (const generation of this.renamed.slice(0, -RENAMED_FILES_KEPT)) {
      await generation.flush();
      this.forget(generation);
    }
  }

  /** A neighbour that cannot be read is no reason to stop following the log. */
  private openArchive(path: string, numbered: boolean): LogFile | undefined {
    try {
      return LogFile.open(path);
    } catch (error) {
      if (numbered) this.intake.notice(`${causeOf(error)}; lines that are only there are missed`);
      return undefined;
    }
  }
}

/** An editor saves by putting a new file, with the old content and more, in the old one's place. */
function isEditedCopy({ file: old, cursor }: Generation, file: LogFile): boolean {
  return old.stats().nlink === 0 && cursor.isCopiedIn(file) && cursor.continuesIn(file);
}
