// Streams that read one source may each have a format of their own.

import type { EventBatch, FlumeEvents, Origin, Scan } from "../events/batch.js";
import type { FlumeEvent } from "../events/flume-event.js";
import { findAttribute } from "../events/flume-event.js";
import type { Framer, Framing } from "./framer.js";

/** The value of each framing's Carry, by the first input that it frames. */
export type Carried = Record<number, unknown>;

export interface SharedFraming {
  readonly framing: Framing;
  /** A batch in each form in which it is read. Each must be scanned before the next is asked for. */
  readonly shares: (
    events: EventBatch,
    notice?: Origin["notice"],
    carried?: Carried,
    isLast?: boolean,
  ) => Iterable<{ events: EventBatch; inputs: readonly number[] }>;
}

/** `readers` has the framing of each input. */
export function shareFramings(readers: ReadonlyMap<number, Framing>): SharedFraming {
  const groups = [...new Set(readers.values())].map((framing) => ({
    framing,
    inputs: [...readers.keys()].filter((input) => readers.get(input) === framing),
  }));
  return {
    framing(origin, deliver): Framer {
      const [only] = groups;
      // Not a copy, since the source follows its count.
      if (only !== undefined && groups.length === 1)
        return only.framing(Object.assign(origin, { inputs: only.inputs }), deliver);
      const { detected = {} } = origin;
      detected.shared ??= groups.map(() => ({}));
      const { shared } = detected;
      return together(
        groups.map(({ framing, inputs }, index) => framing({ ...origin, inputs, detected: shared[index] }, deliver)),
      );
    },
    *shares(events, notice, carried, isLast) {
      const { origin, layout } = events;
      if (origin.inputs !== undefined) return yield { events, inputs: origin.inputs };
      const { count } = origin;
      for (const { framing, inputs } of groups) {
        origin.count = count;
        const read = framing.readsRecords ? events : messagesOf(events);
        const carry = carried && { value: carried[inputs[0] as number], isLast };
        const adapted = (layout.oversized === undefined && framing.adapt?.(read, notice, carry)) || events;
        if (carried && carry?.value !== carried[inputs[0] as number]) carried[inputs[0] as number] = carry?.value;
        yield { events: adapted, inputs };
      }
    },
  };
}

/** If the events are a shipper's records, each becomes its message, and keeps its attributes. */
function messagesOf(events: EventBatch): EventBatch {
  const { origin, layout } = events;
  if (origin.messageKeys === undefined) return events;
  const bounds: number[] = [];
  let text = "";
  while (bounds.length < (layout.bounds as number[]).length) {
    const { attributes, body } = (layout.flumeEvents as FlumeEvents).at(bounds.length / 2) as FlumeEvent;
    const [message = body] = origin.messageKeys.flatMap((key) => findAttribute(attributes, key) ?? []);
    bounds.push(text.length, text.length + message.length);
    text += message;
  }
  return events.reshaped(Buffer.from(text, "latin1"), { bounds });
}

/** The scan for one input's first reading, if it has one, which passes over what was framed for the others. */
export function onlyFor(input: number, scan: Scan | undefined): Scan[] {
  return scan === undefined ? [] : [(events) => void (events.origin.inputs?.includes(input) === false || scan(events))];
}

function together(framers: readonly Framer[]): Framer {
  async function each(step: (framer: Framer) => Promise<void> | undefined): Promise<void> {
    for (const framer of framers) await step(framer);
  }
  return {
    get held(): number {
      return Math.max(...framers.map(({ held }) => held));
    },
    push: (chunk) => each((framer) => framer.push(chunk)),
    waited: (millis) => each((framer) => framer.waited?.(millis)),
    finish: () => each((framer) => framer.finish()),
  };
}
