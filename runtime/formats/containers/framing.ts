import { ESCAPE } from "../colours/codes.js";
import type { Origin } from "../events/batch.js";
import { EventBatch, SPACE } from "../events/batch.js";
import { writerOf } from "../events/log-path.js";
import type { Deliver, Framing } from "../framing/framer.js";
import { QUIET_MILLIS } from "../framing/framer.js";
import type { LineStage } from "../framing/line-framer.js";
import { deliverLines } from "../framing/line-framer.js";
import { eachLineOf } from "../framing/several-rows.js";
import { textFraming } from "../framing/text-framing.js";
import { OPEN_OBJECT } from "../json/scan.js";
import { withKeyReview } from "../json/unseen-keys.js";
import { usualTextStart } from "./entries.js";
import type { JoinOptions } from "./joiner.js";
import { Joiner } from "./joiner.js";
import { Messages } from "./messages.js";

export interface ContainerLog extends JoinOptions {
  readonly encoding?: string;
  /** The framing of the messages' format, if its reader needs them to have been through that. */
  readonly inner?: Framing;
}

/** Each event is one message of a container, whole. */
export function containerFraming(log: ContainerLog): Framing {
  const text = textFraming({
    encoding: log.encoding,
    grouping: (origin, deliver) => new LogFileStage(log, origin, deliver),
  });
  return withKeyReview(text, (given, notice) => {
    const events = messagesOf(text.adapt(given), log);
    return log.inner?.adapt?.(events, notice) ?? events;
  });
}

class LogFileStage implements LineStage {
  private readonly joiner: Joiner;
  private quiet = 0;

  constructor(
    private readonly log: ContainerLog,
    private readonly origin: Origin,
    private readonly deliver: Deliver,
  ) {
    this.joiner = new Joiner(log);
  }

  get held(): number {
    return this.joiner.held;
  }

  async take(block: EventBatch): Promise<void> {
    this.quiet = 0;
    if (block.layout.oversized !== undefined) return deliverLines(this.deliver, block, 1);
    const { joiner, log } = this;
    const { bytes } = block;
    const { stripsColours = false } = log;
    // Most lines are whole, and are events as they stand.
    const isSimple = log.start === undefined && !(stripsColours && bytes.includes(ESCAPE));
    const mayStay = isSimple && bytes[0] !== OPEN_OBJECT;
    const out = new Messages(mayStay ? bytes : undefined);
    const { count } = this.origin;
    joiner.out = out;
    while (block.next()) {
      const { start, end } = block;
      const place = count + block.count;
      const isAlone = isSimple && !joiner.isInLine;
      const textStart = isAlone && mayStay ? usualTextStart(block, start, end) : -1;
      const isSurelyText = textStart >= 0 && textStart < end && (bytes[textStart] as number) > SPACE;
      if (isSurelyText) out.addInPlace(textStart, end, place);
      else if (!isAlone || mayStay || !out.addDockerLine(block, place, stripsColours))
        joiner.add(block, start, end, place);
    }
    await this.send(block.count);
  }

  /** A piece waits for the rest of its line however long that takes, and across a stop, as half a line of any log does. */
  async waited(millis: number): Promise<void> {
    this.quiet += millis;
    if (this.quiet < QUIET_MILLIS) return;
    this.joiner.closeEvents();
    await this.send(0);
  }

  async finish(): Promise<void> {
    this.joiner.closeAll();
    await this.send(0);
  }

  private async send(lineCount: number): Promise<void> {
    const { joiner, origin, log } = this;
    const { places } = joiner.out;
    const { bytes, layout } = joiner.out.laidOut(log.inner !== undefined);
    joiner.out = new Messages();
    // An event that has been held began on a line before the origin's count, so its number here is not positive.
    for (let index = 0; index < places.length; index++) (places[index] as number) -= origin.count;
    const events = new EventBatch(origin, bytes, { ...layout, lines: places });
    await deliverLines(this.deliver, log.inner?.adapt?.(events, origin.notice) ?? events, lineCount);
  }
}

/** Nothing is held from one batch of whole events to the next, since their sender has been told that they are safe. */
function messagesOf(events: EventBatch, log: ContainerLog): EventBatch {
  const { bounds = [], flumeEvents, lines, flaws } = events.layout;
  const out = new Messages();
  const joiners = new Map<string, Joiner>();
  for (let index = 0; 2 * index < bounds.length; index++) {
    const [start, end] = [bounds[2 * index] as number, bounds[2 * index + 1] as number];
    const [body, flaw, writer] = [events.slice(start, end), flaws?.get(index), writerOf(flumeEvents?.at(index))];
    if (flaw !== undefined && flaw.outcome === undefined) {
      out.reject(body, index, flaw);
      continue;
    }
    const joiner = joiners.get(writer) ?? Object.assign(new Joiner(log), { out });
    joiners.set(writer, joiner);
    const rows = eachLineOf(body);
    for (let at = 0; at < rows.length; at += 2)
      joiner.add(events, start + (rows[at] as number), start + (rows[at + 1] as number), index, flaw);
    joiner.closeEvents();
  }
  for (const joiner of joiners.values()) joiner.closeAll();
  const { bytes, layout } = out.laidOut(log.inner !== undefined);
  return events.reshaped(bytes, {
    ...layout,
    flumeEvents: flumeEvents && { at: (index) => flumeEvents.at(out.places[index] as number) },
    lines: out.places.map((index) => lines?.[index] ?? index + 1),
  });
}
