import { type Bytes, encodeUtf8 } from "../../core/values/binary.js";
import { type EventBatch, SPACE } from "../events/batch.js";

/** V8 limits a pattern's size, and the first names are enough to know a header by. */
const NAMES_SOUGHT = { count: 200, length: 200 };
const HASH = 35;
/** Set in a byte, it makes letters that differ in case alike. */
const LOWER = 0x20;

/** Finds the lines that could be headers: those whose first or second field is a name. */
export class NameSearch {
  private readonly pattern: RegExp;
  /** By two bytes: whether a name begins with them, after any padding. */
  private readonly beginnings = new Uint8Array(1 << 16);
  private readonly delimiter: number;
  private readonly quote: number;

  constructor(names: readonly string[], delimiter: Bytes, quote: string) {
    const short = names.map((name) => name.trim()).filter((name) => name !== "" && name.length <= NAMES_SOUGHT.length);
    const sought = [...new Set(short)].slice(0, NAMES_SOUGHT.count).map(encodeUtf8);
    const mark = spelt(delimiter.charAt(0));
    const padding = `[ #${spelt(quote)}]{0,4}`;
    const name = `${padding}(?:${sought.map(spelt).join("|")})${padding}(?![^${mark}\\r\\n])`;
    this.pattern = new RegExp(`(?:[^${mark}\\n]*${spelt(delimiter)})??${name}`, "iy");
    this.delimiter = delimiter.charCodeAt(0);
    this.quote = quote === "" ? SPACE : quote.charCodeAt(0);
    for (const each of sought) this.noteBeginning(Buffer.from(each, "latin1"));
    if (sought.length === 0 || delimiter.length > 1) this.beginnings.fill(1);
  }

  hasNameAt(text: Bytes, start: number): boolean {
    this.pattern.lastIndex = start;
    return this.pattern.test(text);
  }

  /** Searches a line that is still bytes. Most lines are ruled out without being made into text. */
  hasNameIn(lines: EventBatch, start: number, end: number): boolean {
    const { bytes } = lines;
    let second = start;
    while (second < end && bytes[second++] !== this.delimiter);
    const mayHaveOne = this.mayBeginName(bytes, start) || this.mayBeginName(bytes, second);
    return mayHaveOne && this.hasNameAt(lines.slice(start, end), 0);
  }

  private mayBeginName(bytes: Buffer, start: number): boolean {
    const at = this.afterPadding(bytes, start);
    return this.beginnings[(((bytes[at] as number) | LOWER) << 8) | (bytes[at + 1] ?? 0) | LOWER] === 1;
  }

  private noteBeginning(name: Buffer): void {
    const [first, second] = name.subarray(this.afterPadding(name, 0));
    if (first === undefined) this.beginnings.fill(1);
    else if (second === undefined) this.beginnings.fill(1, (first | LOWER) << 8, ((first | LOWER) + 1) << 8);
    else this.beginnings[((first | LOWER) << 8) | second | LOWER] = 1;
  }

  private afterPadding(bytes: Buffer, start: number): number {
    let at = start;
    while (bytes[at] === this.quote || bytes[at] === SPACE || bytes[at] === HASH) at++;
    return at;
  }
}

/** A pattern for these very bytes. */
function spelt(bytes: Bytes): string {
  return bytes.replace(/\W/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
}
