import { ESCAPE } from "../colours/codes.js";
import type { Origin } from "../events/batch.js";
import { EventBatch, SPACE } from "../events/batch.js";
import type { Deliver, Framing } from "../framing/framer.js";
import { QUIET_MILLIS } from "../framing/framer.js";
import type { LineStage } from "../framing/line-framer.js";
import { deliverLines } from "../framing/line-framer.js";
import { textFraming } from "../framing/text-framing.js";
import { OPEN_OBJECT } from "../json/scan.js";
import { withKeyReview } from "../json/unseen-keys.js";
import { usualTextStart } from "./entries.js";
import type { JoinOptions } from "./joiner.js";
import { Joiner } from "./joiner.js";
import { type Message, Messages } from "./messages.js";
import { sentMessages } from "./sent-messages.js";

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
  return withKeyReview(text, (given, notice, carry) => {
    const events = sentMessages(text.adapt(given), log, log.inner !== undefined, carry);
    return log.inner?.adapt?.(events, notice) ?? events;
  });
}

class LogFileStage implements LineStage {
  private joiner: Joiner;
  private quiet = 0;

  constructor(
    private readonly log: ContainerLog,
    private readonly origin: Origin,
    private readonly deliver: Deliver,
  ) {
    // A line that another file began counts as the first of this one.
    const pieces = ((origin.detected?.pieces ?? []) as readonly Message[]).map((piece) => ({
      ...piece,
      place: Math.min(piece.place, origin.count + 1),
    }));
    this.joiner = new Joiner(log, new Messages(), pieces);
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
    const { joiner, origin } = this;
    const { detected = {} } = origin;
    if (detected.continuation === undefined) {
      joiner.closeAll();
    } else {
      joiner.closeEvents();
      detected.continuation.pieces = detected.pieces;
      detected.continuation = undefined;
      this.joiner = new Joiner(this.log, joiner.out);
    }
    await this.send(0);
  }

  private async send(lineCount: number): Promise<void> {
    const { joiner, origin, log } = this;
    const { places } = joiner.out;
    const { bytes, layout } = joiner.out.laidOut(log.inner !== undefined);
    joiner.out = new Messages();
    const { detected = {} } = origin;
    if (joiner.isInLine) detected.pieces = joiner.openPieces.map((piece) => ({ ...piece }));
    else detected.pieces &&= undefined;
    // An event that has been held began on a line before the origin's count, so its number here is not positive.
    for (let index = 0; index < places.length; index++) (places[index] as number) -= origin.count;
    const events = new EventBatch(origin, bytes, { ...layout, lines: places });
    await deliverLines(this.deliver, log.inner?.adapt?.(events, origin.notice) ?? events, lineCount);
  }
}
