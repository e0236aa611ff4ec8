// bytes → gunzip → UTF-8 → LF line ends → whole lines → events. A stage with nothing to do passes its input on.

import { orGzipped } from "../compression/gunzip.js";
import type { EventBatch } from "../events/batch.js";
import { withoutLineEnds } from "../events/trim.js";
import { decoding, eventDecoder, UTF8 } from "./encodings.js";
import type { Framer, Framing } from "./framer.js";
import { anyLineEnds } from "./line-ends.js";
import { eachLine, LineFramer } from "./line-framer.js";
import type { Grouping } from "./multiline.js";
import { eachLineOf, splitRows } from "./several-rows.js";

/** Changes the text once it is UTF-8, in a file and in events that come whole. */
export interface TextFilter {
  framer(inner: Framer): Framer;
  events(events: EventBatch): EventBatch;
}

export interface TextFile {
  /** The encoding's name in TextDecoder. */
  readonly encoding?: string;
  /** How lines make events, if not one each. */
  readonly grouping?: Grouping;
  readonly filter?: TextFilter;
  /** No row has a line end in it, so each line of an event that comes whole is a row. */
  readonly oneLineRows?: boolean;
}

export interface TextFraming extends Framing {
  readonly adapt: (events: EventBatch) => EventBatch;
}

export function textFraming({ encoding, grouping, filter, oneLineRows }: TextFile): TextFraming {
  const framing = orGzipped((origin, deliver) => {
    const framer = anyLineEnds(origin, new LineFramer(origin, grouping?.(origin, deliver) ?? eachLine(deliver)));
    return decoding(origin, encoding, filter?.framer(framer) ?? framer);
  });
  const decode = encoding === undefined || encoding === UTF8 ? undefined : eventDecoder(encoding);
  function adapt(given: EventBatch): EventBatch {
    const decoded = decode?.(given) ?? given;
    const events = withoutLineEnds(filter?.events(decoded) ?? decoded);
    return oneLineRows && grouping === undefined ? splitRows(events, eachLineOf) : events;
  }
  return Object.assign(framing, { adapt });
}

/** Each line is an event. */
export const lines: Framing = textFraming({});
