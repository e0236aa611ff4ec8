import { statSync } from "node:fs";
import { SAMPLE_BYTES } from "../sample.js";
import { type Intake, noticeStop } from "../source.js";
import { Archives } from "./archives.js";
import type { Cursor } from "./cursor.js";
import { Generation } from "./generation.js";
import { identityOf, LogFile } from "./log-file.js";
import type { SavedFollower, Standing } from "./resume.js";
import { sortOut } from "./sort-out.js";

/** A writer keeps a renamed file until it is told to reopen, so that many are still followed. */
const RENAMED_FILES_KEPT = 4;
/** How long a renamed file's half-written line waits for its rest. */
export const QUIET_READS_BEFORE_FLUSH = 20;
/** A file whose time of change is older than this cannot change again without that time changing. */
const SETTLED_MILLIS = 2000;

/** Follows one path through rotation. Each `step` does what can be done now. */
export class Follower {
  private current: Generation | undefined;
  private renamed: Generation[];
  private readonly archives: Archives;
  private halted = false;
  private curious = false;
  private reviewedChange: number | undefined;

  constructor(
    private readonly path: string,
    private readonly intake: Intake,
    standing: Standing,
  ) {
    this.archives = standing.archives;
    this.current = standing.current;
    this.renamed = standing.renamed;
  }

  static begin(path: string, intake: Intake, file: LogFile | undefined, cursor?: Cursor): Follower {
    const current = file && Generation.begin(file, intake, cursor);
    return new Follower(path, intake, { archives: new Archives(path), current, renamed: [] });
  }

  save(): SavedFollower {
    const { path, current, renamed, archives } = this;
    return { path, current: current?.save(), renamed: renamed.map((each) => each.save()), archives: archives.save() };
  }

  /** Resolves to whether there may be more to read at once. */
  async step(): Promise<boolean> {
    await this.readRenamed();
    const { current } = this;
    if (this.halted) return false;
    if (current === undefined) return this.takeUpNewFile();
    if ((this.curious || this.needsReview(current)) && (await this.review(current, false))) return true;
    this.curious &&= this.isReplaced(current);

    const outcome = await current.read();
    if (outcome === "truncated") await this.review(current, true);
    return outcome !== "end" || (this.isReplaced(current) && this.takeUpNewFile());
  }

  /** Has the next step look at the files beside the log. */
  lookAround(): void {
    this.curious = true;
  }

  /** The identities of the files that it has open. */
  held(): string[] {
    return this.generations().map(({ file }) => file.identity);
  }

  /** Takes half-written lines as whole. */
  async flush(): Promise<void> {
    for (const generation of this.generations()) await generation.flush();
  }

  close(): void {
    for (const generation of this.generations()) generation.close();
  }

  private generations(): Generation[] {
    return this.current === undefined ? this.renamed : [...this.renamed, this.current];
  }

  /** When little has been read, perhaps only a header, the file itself cannot show that it has been truncated. */
  private needsReview({ cursor, file }: Generation): boolean {
    if (cursor.position >= SAMPLE_BYTES) return false;
    const { ctimeMs } = file.stats();
    if (ctimeMs === this.reviewedChange) return false;
    this.reviewedChange = Date.now() - ctimeMs > SETTLED_MILLIS ? ctimeMs : undefined;
    return true;
  }

  private isReplaced({ file }: Generation): boolean {
    const stats = statSync(this.path, { throwIfNoEntry: false });
    return stats !== undefined && identityOf(stats) !== file.identity;
  }

  private async readRenamed(): Promise<void> {
    for (const generation of this.renamed) {
      await this.readToEnd(generation);
      if (generation.quietReads < QUIET_READS_BEFORE_FLUSH) continue;
      await generation.flush();
      // Holding a deleted file open would keep its space from being freed.
      if (generation.file.stats().nlink === 0) this.forget(generation);
    }
    for (const generation of this.renamed.slice(0, -RENAMED_FILES_KEPT)) {
      await generation.flush();
      this.forget(generation);
    }
  }

  /** If a stop leaves part of a file unread, nothing after it is read, so that the rows have no gap. */
  private async readToEnd(generation: Generation, file: LogFile = generation.file): Promise<void> {
    if (this.halted || (await generation.readToEnd(file))) return;
    this.halted = true;
    if (file !== generation.file) noticeStop(this.intake, `${file.path}: stopped before the end of the file`);
  }

  private forget(generation: Generation): void {
    this.renamed = this.renamed.filter((other) => other !== generation);
    this.archives.settle(generation.file);
    generation.close();
  }

  private takeUpNewFile(): boolean {
    const file = LogFile.open(this.path);
    if (file === undefined) return false;
    const previous = this.current;
    if (previous !== undefined && !this.wasRotated(previous.file)) {
      // An editor saves by putting a new file, with the old content and more, in the old one's place.
      if (previous.cursor.isCopiedIn(file) && previous.cursor.continuesIn(file)) {
        previous.file.close();
        previous.file = file;
        return true;
      }
      if (file.stats().size > 0) this.intake.notice(`${this.path} was replaced; reading the new file from its start`);
    }
    if (previous !== undefined) this.renamed.push(previous);
    // A file that was moved away may have been moved back.
    const returned = this.renamed.find((generation) => generation.file.identity === file.identity);
    if (returned !== undefined) file.close();
    this.renamed = this.renamed.filter((generation) => generation !== returned);
    this.current = returned ?? Generation.begin(file, this.intake);
    this.reviewedChange = undefined;
    return true;
  }

  private wasRotated(file: LogFile): boolean {
    const changed = this.archives.openChanged();
    for (const archive of changed ?? []) archive.file.close();
    return changed === undefined || this.archives.isNumbered(file);
  }

  /**
   * Reads what is now only in the files beside the log: the rest of a copy that was taken before a truncation, and
   * the generations that came and went between two looks, as they do while a slow output holds the flow.
   * Resolves to whether it must be called again before the log itself is read, since time has passed.
   */
  private async review(current: Generation, truncated: boolean): Promise<boolean> {
    const { cursor, file: live } = current;
    // All are opened and sorted out before any is read, since they may be rotated again meanwhile.
    const changed = this.archives.openChanged();
    if (changed === undefined) {
      this.reviewedChange = undefined;
      return true;
    }
    const renamed = this.renamed.map(({ file }) => file);
    const { copy, missed } = sortOut(changed, { live, cursor, truncated, renamed }, (file) =>
      this.archives.settle(file),
    );

    if (copy !== undefined) {
      await this.readToEnd(current, copy);
      if (!this.halted) this.archives.settle(copy);
      copy.close();
    }
    if (this.halted) return false;
    if (truncated && copy === undefined) {
      await current.flush();
      this.intake.notice(`${this.path} was truncated and no copy is beside it; reading on from its start`);
    }
    if (truncated || copy !== undefined) current.restart();
    for (const file of missed) {
      const generation = Generation.begin(file, this.intake);
      this.renamed.push(generation);
      await this.readToEnd(generation);
    }
    const busy = truncated || copy !== undefined || missed.length > 0;
    if (busy) this.reviewedChange = undefined;
    return busy;
  }
}
