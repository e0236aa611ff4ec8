import { statSync } from "node:fs";
import type { Intake } from "../source.js";
import { type Archive, Archives } from "./archives.js";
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
    if (current.cursor.position === 0) await this.readMissed(this.archives.takeChanged(), current.file, []);

    const outcome = await current.read();
    if (outcome === "truncated") await this.recoverFromCopy(current);
    if (outcome !== "end") return true;
    const stats = statSync(this.path, { throwIfNoEntry: false });
    return stats !== undefined && identityOf(stats) !== current.file.identity && this.takeUpNewFile();
  }

  close(): void {
    for (const generation of [...this.renamed, this.current]) generation?.close();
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
    return true;
  }

  /** What was written between the last read and the truncation is only in the copy. */
  private async recoverFromCopy(current: Generation): Promise<void> {
    const { cursor } = current;
    const changed = this.archives.takeChanged();
    let copied = false;
    await eachFile(changed, async (file) => {
      if (!cursor.isCopiedIn(file)) return;
      copied = true;
      await current.readToEnd(file);
    });
    if (!copied) {
      await current.flush();
      this.intake.notice(`${this.path} was truncated and no copy is beside it; reading on from its start`);
    }
    current.restart();
    await this.readMissed(changed, current.file, [cursor]);
  }

  /** Reads the generations that came and went between two looks, as they do while a slow output holds the flow. */
  private async readMissed(changed: readonly Archive[], live: LogFile, finished: readonly Cursor[]): Promise<void> {
    const held = [live, ...this.renamed.map(({ file }) => file)].map(({ identity }) => identity);
    const known = [...finished, ...this.renamed.map(({ cursor }) => cursor)];
    const candidates = changed.filter(({ numbered, identity }) => numbered && !held.includes(identity));
    for (const { path } of candidates) {
      const file = LogFile.open(path);
      if (file === undefined) continue;
      if (beginAlike(file, live) || known.some((cursor) => cursor.isCopiedIn(file))) {
        file.close();
        continue;
      }
      const missed = new Generation(file, this.intake);
      this.renamed.push(missed);
      await missed.readToEnd();
    }
    for (const generation of this.renamed.slice(0, -RENAMED_FILES_KEPT)) {
      await generation.flush();
      this.forget(generation);
    }
  }
}

/** An editor saves by putting a new file, with the old content and more, in the old one's place. */
function isEditedCopy({ file: old, cursor }: Generation, file: LogFile): boolean {
  return old.stats().nlink === 0 && cursor.isCopiedIn(file) && cursor.continuesIn(file);
}

async function eachFile(archives: readonly Archive[], use: (file: LogFile) => Promise<void>): Promise<void> {
  for (const { path } of archives) {
    const file = LogFile.open(path);
    if (file !== undefined) await use(file).finally(() => file.close());
  }
}
