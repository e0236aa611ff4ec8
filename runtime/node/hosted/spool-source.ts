import type { Position, Source, SourceContext } from "../../api/source.js";
import { positionAs } from "../../api/source.js";
import { StateDamage } from "../../api/state-errors.js";
import { RecordReader } from "../../connectors/common/files/records.js";
import { Condition } from "../../core/condition.js";
import { plural } from "../../core/printable.js";
import type { EventBatch } from "../../formats/events/batch.js";
import { publishedRow } from "../../formats/rows/reader.js";
import type { Watermarks } from "../../operators/watermarks/progress.js";
import type { Send, SpoolAccess, SpoolExtent } from "./messages.js";
import { decodeBatch } from "./spool-entries.js";
import { SPOOL_ID, segmentPath, segmentsIn, TIME_MARKS } from "./spool-files.js";

/** Messages from the environment get a turn after this many batches. */
const BATCHES_PER_TURN = 16;

interface SpoolPosition {
  readonly kind: "spool";
  readonly offset: number;
}

function markIn(events: EventBatch): Watermarks | undefined {
  if (events.origin.name !== TIME_MARKS || !events.next()) return undefined;
  const [watermark, idleWatermark] = publishedRow(events) as [number, number];
  return { watermark, idleWatermark };
}

/** Reads, at its own pace, what a shared port or a named flow has given. */
export class SpoolReader {
  private news: SpoolExtent;
  private offset: number;
  /** The reader has met the mark of a named flow's end. Its offset stays before the mark, so a later run finds it too. */
  private isOver = false;
  private readonly changed = new Condition();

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

  receive(news: SpoolExtent): void {
    this.news = news;
    this.changed.notify();
  }

  open(saved: Position | undefined): Source {
    const { spool, address, derived } = this.access;
    this.offset = positionAs<SpoolPosition>("spool", saved)?.offset ?? this.offset;
    return {
      mode: "live",
      timed: true,
      derived,
      address,
      offsets: {
        kind: "spool",
        position: (): SpoolPosition => ({ kind: "spool", offset: this.offset }),
        commit: ({ offset }: SpoolPosition) => this.send({ type: "saved", spool, offset }),
      },
      run: (context) => this.run(context),
    };
  }

  private async run(context: SourceContext): Promise<void> {
    if (this.offset > this.news.end) throw new StateDamage(`${this.access.folder} ends before what the flow has read`);
    while (!context.stop.aborted && !this.isOver) {
      if (this.offset < this.news.end) {
        await this.readSome(context);
        continue;
      }
      if (this.news.ended && !this.access.derived) return;
      // To return would close windows that lack rows.
      if (this.news.ended) this.send({ type: "cutOff", spool: this.access.spool });
      await this.changed.wait(context.stop);
    }
  }

  private async readSome(context: SourceContext): Promise<void> {
    const { start, reader } = this.openSegment(context);
    try {
      const end = Math.min(this.news.end, start + reader.size);
      if (this.offset >= end && this.offset < this.news.end) throw reader.damage();
      for (
        let left = BATCHES_PER_TURN;
        left > 0 && this.offset < end && !context.stop.aborted && !this.isOver;
        left--
      ) {
        await context.step(async () => {
          const events = decodeBatch(reader.expect());
          const mark = markIn(events);
          this.isOver = mark?.watermark === Number.POSITIVE_INFINITY;
          if (this.isOver) return;
          await (mark === undefined ? context.deliver(events) : context.mark?.(mark));
          this.offset = start + reader.position;
        });
      }
    } finally {
      reader.close();
    }
    await new Promise(setImmediate);
  }

  private openSegment(context: SourceContext): { start: number; reader: RecordReader } {
    const { folder } = this.access;
    const starts = segmentsIn(folder);
    const start = starts.findLast((each) => each <= this.offset) ?? starts[0] ?? this.offset;
    if (start > this.offset) {
      const missed = plural(start - this.offset, "byte");
      context.notice(
        `warning: the flow stood still for so long that ${missed} of its events are gone; it goes on without them`,
      );
      this.offset = start;
    }
    try {
      return { start, reader: new RecordReader(segmentPath(folder, start), SPOOL_ID, this.offset - start) };
    } catch (error) {
      const isTrimmed = starts.includes(start) && !segmentsIn(folder).includes(start);
      if (!isTrimmed) throw error;
      return this.openSegment(context);
    }
  }
}
