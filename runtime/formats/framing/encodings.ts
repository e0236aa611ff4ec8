// Text in any encoding becomes UTF-8 before anything else looks at it.
import { type EventBatch, NEWLINE, type Origin } from "../events/batch.js";
import { afterHead, converting, type Framer, refuseForeignFile } from "./framer.js";
import { afterHole } from "./holes.js";

export const UTF8 = "utf-8";
const HEAD_BYTES = 1024;
const MARKS: Readonly<Record<string, string>> = { efbbbf: UTF8, fffe: "utf-16le", feff: "utf-16be" };
/** The bytes 80 to 9F, which some versions of Node's TextDecoder take for Latin-1's controls. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const REPLACEMENT = "\ufffd";
const CHECK_ENCODING = "Check the 'encoding' property.";

/** `more` keeps the start of a character for the next call. */
type Decode = (bytes: Buffer | undefined, more: boolean) => string;

function decoderFor(encoding: string): Decode {
  if (encoding === "windows-1252") {
    const character = (byte: string): string => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80);
    return (bytes) => bytes?.toString("latin1").replace(/[\x80-\x9f]/g, character) ?? "";
  }
  const decoder = new TextDecoder(encoding);
  return (bytes, stream) => decoder.decode(bytes, { stream });
}

function markedEncoding(bytes: Buffer): string | undefined {
  return MARKS[bytes.toString("hex", 0, 3)] ?? MARKS[bytes.toString("hex", 0, 2)];
}

/** With no mark, UTF-16 shows in the zeros that make up its spaces, digits and line ends. */
function unmarkedUtf16(head: Buffer, newline: number): string | undefined {
  const line = head.subarray(0, newline < 0 ? HEAD_BYTES : newline);
  const zerosAt = (parity: number): number => line.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (newline < 0) {
    if (zerosAt(0) > 0 && zerosAt(1) > 0) return undefined;
    return zerosAt(1) > line.length / 4 ? "utf-16le" : zerosAt(0) > line.length / 4 ? "utf-16be" : undefined;
  }
  if (newline % 2 === 0) return head[newline + 1] === 0 && zerosAt(1) > 0 ? "utf-16le" : undefined;
  return head[newline - 1] === 0 && (zerosAt(0) > 1 || newline === 1) ? "utf-16be" : undefined;
}

/** Undefined until enough of the file has come. */
function encodingOf(origin: Origin, head: Buffer, declared: string | undefined, last: boolean): string | undefined {
  const newline = head.subarray(0, HEAD_BYTES).indexOf(NEWLINE, 1);
  const enough = head.length > HEAD_BYTES || (newline >= 0 && (newline + 1 < head.length || !head.includes(0)));
  if (!enough && !last) return undefined;
  refuseForeignFile(origin, head);
  const guessed = declared === undefined || declared.startsWith("utf-16") ? unmarkedUtf16(head, newline) : undefined;
  return markedEncoding(head) ?? guessed ?? declared ?? UTF8;
}

/** A byte-order mark overrules the declared encoding. */
export function decoding(origin: Origin, declared: string | undefined, inner: Framer): Framer {
  const { detected = {} } = origin;
  const framer = afterHead((head, last) => {
    detected.encoding ??= encodingOf(origin, head, declared, last);
    const { encoding } = detected;
    if (encoding === undefined || encoding === UTF8) return encoding === undefined ? undefined : inner;
    const decode = decoderFor(encoding);
    let warned = false;
    return converting(inner, (chunk) => {
      const text = decode(chunk, chunk !== undefined);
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
  const decoders = new Map<string, Decode>();
  const flaw = { problem: notIn(encoding), outcome: "read them as U+FFFD", hint: CHECK_ENCODING };
  return (events) => {
    const bounds: number[] = [];
    const flaws = new Map<number, typeof flaw>();
    const texts: string[] = [];
    for (events.rewind(); events.next(); ) {
      const bytes = events.bytes.subarray(events.start, events.end);
      const own = markedEncoding(bytes) ?? encoding;
      const decode = decoders.get(own) ?? decoderFor(own);
      decoders.set(own, decode);
      const text = decode(bytes, false);
      if (text.includes(REPLACEMENT)) flaws.set(texts.length, flaw);
      const start = bounds.at(-1) ?? 0;
      bounds.push(start, start + Buffer.byteLength(text));
      texts.push(text);
    }
    return events.reshaped(Buffer.from(texts.join("")), { bounds, flaws, original: (at) => events.originalAt(at) });
  };
}
