import { plural } from "../printable.js";
import type { Intake, Position, Source } from "../sources/source.js";
import { StateDamage } from "../state/errors.js";
import { decodeEntry } from "../state/journal-entry.js";
import { RecordReader } from "../state/records.js";
import type { Send, SpoolAccess, SpoolNews } from "./messages.js";
import { SPOOL_ID, segmentPath, segmentsIn } from "./spool-files.js";

/** Messages from the environment get a turn after this many batches. */
const BATCHES_PER_TURN = 16;

/** Reads, at its own pace, what a shared port or a named flow has given. */
export class SpoolReader {
  private news: SpoolNews;
  private offset: number;
  private wake = (): void => {};

  constructor(
    private readonly access: SpoolAccess,
    private readonly send: Send,
  ) {
    this.news = access;
    this.offset = access.from;
  }

  get awaitsMore(): boolean {
    return !this.news.ended && this.offset >= this.news.end;
  }

  hear(news: SpoolNews): void {
    this.news = news;
    this.wake();
  }

  open(saved: Position | undefined): Source {
    const { spool, address } = this.access;
    if (saved?.kind === "spool") this.offset = saved.offset;
    return {
      live: true,
      timed: true,
      address,
      bookmark: {
        kind: "spool",
        position: () => ({ kind: "spool", offset: this.offset }),
        saved: (position) => position.kind === "spool" && this.send({ type: "saved", spool, offset: position.offset }),
      },
      run: (intake) => this.run(intake),
    };
  }

  private async run(intake: Intake): Promise<void> {
    intake.stop.addEventListener("abort", () => this.wake());
    if (this.offset > this.news.end) throw new StateDamage(`${this.access.folder} ends before what the flow has read`);
    while (!intake.stop.aborted) {
      if (this.offset < this.news.end) await this.readSome(intake);
      else if (this.news.ended) return;
      else await new Promise<void>((wake) => (this.wake = wake));
    }
  }

  private async readSome(intake: Intake): Promise<void> {
    const { start, reader } = this.openSegment(intake);
    try {
      const end = Math.min(this.news.end, start + reader.size);
      if (this.offset >= end && this.offset < this.news.end) throw reader.damage();
      for (let left = BATCHES_PER_TURN; left > 0 && this.offset < end && !intake.stop.aborted; left--) {
        await intake.step(async () => {
          await intake.deliver(decodeEntry(reader.expect()).events);
          this.offset = start + reader.position;
        });
      }
    } finally {
      reader.close();
    }
    await new Promise(setImmediate);
  }

  private openSegment(intake: Intake): { start: number; reader: RecordReader } {
    const { folder } = this.access;
    const starts = segmentsIn(folder);
    const start = starts.findLast((each) => each <= this.offset) ?? starts[0] ?? this.offset;
    if (start > this.offset) {
      const missed = plural(start - this.offset, "byte");
      intake.notice(
        `warning: the flow stood still for so long that ${missed} of its events are gone; it goes on without them`,
      );
      this.offset = start;
    }
    try {
      return { start, reader: new RecordReader(segmentPath(folder, start), SPOOL_ID, this.offset - start) };
    } catch (error) {
      const isTrimmed = starts.includes(start) && !segmentsIn(folder).includes(start);
      if (!isTrimmed) throw error;
      return this.openSegment(intake);
    }
  }
}
