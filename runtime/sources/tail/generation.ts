import type { Framer } from "../../events/framer.js";
import { type Intake, noticeUnfinished } from "../source.js";
import { Cursor } from "./cursor.js";
import type { LogFile } from "./log-file.js";

/** What was written to a log between two rotations. */
export class Generation {
  /** How many reads in a row have found nothing new. */
  quietReads = 0;
  private started = false;
  private readonly framer: Framer;

  constructor(
    public file: LogFile,
    private readonly intake: Intake,
    public cursor: Cursor = new Cursor(),
  ) {
    const name = cursor.position === 0 ? file.path : `${file.path} (from byte ${cursor.position})`;
    this.framer = intake.framing({ name, unit: "line", count: 0 }, intake.deliver);
  }

  /** Reads one chunk. */
  async read(file: LogFile = this.file): Promise<"more" | "end" | "truncated"> {
    const bytes = this.cursor.advance(file);
    this.quietReads = bytes?.length ? 0 : this.quietReads + 1;
    if (bytes === undefined) return "truncated";
    if (bytes.length === 0) return "end";
    // A writer that does not append goes on at its old offset after a truncation, which leaves zeros before it.
    const first = this.started ? 0 : bytes.findIndex((byte) => byte !== 0);
    if (first < 0) return "more";
    this.started = true;
    await this.framer.push(bytes.subarray(first));
    return "more";
  }

  /** Resolves to false if a stop cut it short. */
  async readToEnd(file: LogFile = this.file): Promise<boolean> {
    while ((await this.read(file)) === "more") {
      if (this.intake.stop.aborted && this.cursor.position < file.stats().size) return false;
      await new Promise(setImmediate);
    }
    return true;
  }

  /** Goes back to the top of the file, but keeps a half-written line, whose rest will be there. */
  restart(): void {
    this.cursor = new Cursor();
    this.started = false;
  }

  /** Takes a half-written line as whole. */
  async flush(): Promise<void> {
    if (!this.intake.stop.aborted) await this.framer.finish();
  }

  close(): void {
    const unread = this.file.stats().size - this.cursor.position;
    if (unread > 0)
      this.intake.notice(`${this.file.path}: stopped ${unread + this.framer.held} bytes before the end of the file`);
    else noticeUnfinished(this.intake, this.file.path, this.framer.held);
    this.file.close();
  }
}
