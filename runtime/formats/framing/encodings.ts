// Text in any encoding becomes UTF-8 before anything else looks at it.
import { type EventBatch, NEWLINE, type Origin } from "../events/batch.js";
import { afterHead, converting, type Framer, refuseForeignFile } from "./framer.js";
import { afterHole } from "./holes.js";

export const UTF8 = "utf-8";
const HEAD_BYTES = 1024;
const MARKS: Readonly<Record<string, string>> = { efbbbf: UTF8, fffe: "utf-16le", feff: "utf-16be" };
/** A first line that ends as UTF-16 does in either byte order, or one with no end that has a zero in every other byte. */
const LIKE_UTF16 = /^\0\n|^[^\n]*(?:\n\0(?!\0)|[^\t-\xff][^\n]*\0\n|\0[^\0\n]\0[^\n]*$)/;
/** What a line end of UTF-16 becomes in the other byte order. Unicode has no such character. */
const SWAPPED_NEWLINE = "\u0a00";
const REPLACEMENT = "\ufffd";
const CHECK_ENCODING = "Check the 'encoding' property.";

/** Without it, some versions of Node, such as 22.13, decode windows-1252 as Latin-1. */
const STREAM = { stream: true };

/** The encoding that a byte-order mark names. */
export function markedEncoding(bytes: Buffer): string | undefined {
  return MARKS[bytes.toString("hex", 0, 3)] ?? MARKS[bytes.toString("hex", 0, 2)];
}

/** Such text would be misread as UTF-8. A stray zero byte, as a crash leaves in a log, is not enough. */
export function mayBeUtf16(head: Buffer): boolean {
  return LIKE_UTF16.test(head.toString("latin1", 0, HEAD_BYTES));
}

/** Undefined until enough of the file has come. */
function encodingOf(origin: Origin, head: Buffer, declared: string | undefined, last: boolean): string | undefined {
  const newline = head.subarray(0, HEAD_BYTES).indexOf(NEWLINE, 1);
  const enough = head.length > HEAD_BYTES || (newline >= 0 && (newline + 1 < head.length || !head.includes(0)));
  if (!enough && !last) return undefined;
  refuseForeignFile(origin, head);
  const marked = markedEncoding(head);
  if (marked !== undefined) return marked;
  const hint = "Set 'encoding' to 'utf-16le' or 'utf-16be'";
  if (declared === undefined && mayBeUtf16(head)) {
    throw new Error(`${origin.name} has zero bytes, as UTF-16 does. ${hint}, or to 'utf-8' if the zeros are data`);
  }
  if (declared?.startsWith("utf-16") && new TextDecoder(declared).decode(head).includes(SWAPPED_NEWLINE)) {
    throw new Error(`${origin.name} has the other byte order than ${declared}. ${hint}`);
  }
  return declared ?? UTF8;
}

/** A byte-order mark overrules the declared encoding. */
export function decoding(origin: Origin, declared: string | undefined, inner: Framer): Framer {
  const { detected = {} } = origin;
  const framer = afterHead((head, last) => {
    detected.encoding ??= encodingOf(origin, head, declared, last);
    const { encoding } = detected;
    if (encoding === undefined || encoding === UTF8) return encoding === undefined ? undefined : inner;
    const decoder = new TextDecoder(encoding);
    let warned = false;
    return converting(inner, (chunk) => {
      const text = chunk === undefined ? decoder.decode() : decoder.decode(chunk, STREAM);
      if (!warned && text.includes(REPLACEMENT)) {
        warned = true;
        origin.notice?.(`warning: ${origin.name}: ${notIn(encoding)}; read them as U+FFFD. ${CHECK_ENCODING}`);
      }
      return Buffer.from(text);
    });
  });
  return afterHole(framer);
}

function notIn(encoding: string): string {
  return `some bytes are not ${encoding}`;
}

/** Does the same for events that come whole. */
export function eventDecoder(encoding: string): (events: EventBatch) => EventBatch {
  const decoders = new Map<string, InstanceType<typeof TextDecoder>>();
  const flaw = { problem: notIn(encoding), outcome: "read them as U+FFFD", hint: CHECK_ENCODING };
  return (events) => {
    const bounds: number[] = [];
    const flaws = new Map<number, typeof flaw>();
    const texts: string[] = [];
    for (events.rewind(); events.next(); ) {
      const bytes = events.bytes.subarray(events.start, events.end);
      const own = markedEncoding(bytes) ?? encoding;
      const decoder = decoders.get(own) ?? new TextDecoder(own);
      decoders.set(own, decoder);
      const text = decoder.decode(bytes, STREAM) + decoder.decode();
      if (text.includes(REPLACEMENT)) flaws.set(texts.length, flaw);
      const start = bounds.at(-1) ?? 0;
      bounds.push(start, start + Buffer.byteLength(text));
      texts.push(text);
    }
    return events.reshaped(Buffer.from(texts.join("")), { bounds, flaws, original: (at) => events.originalAt(at) });
  };
}
