import type { Bytes } from "../../core/values/binary.js";
import { encodeUtf8 } from "../../core/values/binary.js";
import type { Faults } from "../../core/values/faults.js";
import { UNREPORTED } from "../../core/values/faults.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { Origin } from "../events/batch.js";
import { EventBatch, NEWLINE, SPACE } from "../events/batch.js";
import type { FlumeEvent } from "../events/flume-event.js";
import { shippedPathsOf, writerOf } from "../events/log-path.js";
import type { TimeField } from "../fields/text-field.js";
import type { StreamName } from "./entries.js";
import { MIDDLE_BYTES, SHORTEST_TIME } from "./entries.js";
import type { ContainerNames } from "./names.js";
import { namesInPath, shippedName } from "./names.js";

const LETTER_T = 116;

/** Reads what `containerFraming` has left before the current event's message. */
export class ContainerLine {
  /** The log whose names have been found. */
  private key: string | undefined;
  private named: ContainerNames = {};
  private lastCopy: { readonly events: EventBatch; readonly count: number; readonly copy: EventBatch } | undefined;

  /** For the events that the messages' own format has laid out anew: the current one, as it was before. */
  restored(events: EventBatch): EventBatch {
    if (this.lastCopy?.events === events && this.lastCopy.count === events.count) return this.lastCopy.copy;
    const original = events.original();
    const copy = new EventBatch(events.origin, Buffer.from(original, "latin1"));
    const middle = /\dT[!-~]{9,24} std(?:out|err) F /.exec(original);
    copy.start = middle === null ? 0 : middle.index + middle[0].length;
    copy.end = original.length;
    this.lastCopy = { events, count: events.count, copy };
    return copy;
  }

  time<F>(events: EventBatch, field: TimeField<F>): Timestamp | F {
    const end = events.start - MIDDLE_BYTES;
    return end < 0 ? field.fault.absent() : field.read(events, timeStart(events), end);
  }

  timeText(events: EventBatch): Bytes | undefined {
    return events.start === 0 ? undefined : events.slice(timeStart(events), events.start - MIDDLE_BYTES);
  }

  stream({ bytes, start }: EventBatch): StreamName {
    return bytes[start - "t F ".length] === LETTER_T ? "stdout" : "stderr";
  }

  attrs(events: EventBatch): Bytes | undefined {
    const end = timeStart(events) - 1;
    if (end < 0 || events.bytes[end] === NEWLINE) return undefined;
    return events.slice(events.bytes.lastIndexOf(NEWLINE, end) + 1, end);
  }

  /** What the shipper says, or else the path. */
  name(events: EventBatch, field: keyof ContainerNames): Bytes | undefined {
    const event = events.flumeEvent();
    return (event && shippedName(event, field)) ?? this.namesInPathOf(events.origin, event)[field];
  }

  private namesInPathOf({ name, partition = "" }: Origin, event: FlumeEvent | undefined): ContainerNames {
    const key = event === undefined ? name : writerOf(event);
    if (key !== this.key) {
      this.key = key;
      // A followed log may have been reached through a link, whose name says what its target's does not.
      const paths = event === undefined ? [name, partition].map(encodeUtf8) : shippedPathsOf(event).reverse();
      this.named = Object.assign({}, ...paths.map(namesInPath));
    }
    return this.named;
  }
}

function timeStart({ bytes, start }: EventBatch): number {
  let at = start - MIDDLE_BYTES - SHORTEST_TIME;
  while (at > 0 && (bytes[at - 1] as number) > SPACE) at--;
  return at;
}

/** Gives a context in which a message that is not in its format is not reported, since its row is kept. */
export function keepingMisfits<Context extends Faults>(flow: Context, stream: string): Context {
  const subjects = ["object", "line", "pattern"].map((kind) => `${kind} of ${stream}`);
  return { ...flow, orSkip: (subject) => (subjects.includes(subject) ? UNREPORTED : flow).orSkip(subject) };
}
