import { partOfText } from "../core/functions/text.js";
import { QUIET_FAULT } from "../core/values/quiet-fault.js";
import { InPlace, type TextBytes } from "../formats/events/in-place.js";
import { asciiText } from "./collections/text-blocks.js";

/** `split_part` for one text, at a delimiter of one ASCII character. The text is searched once, and stays as bytes. */
export class TextParts {
  private text: string | null | undefined = undefined;
  private source: TextBytes | undefined = undefined;
  private end = 0;
  /** Where each part begins, for as many as have been `found`. One beyond the text's end does not exist. */
  private readonly starts = [0];
  private found = 0;
  /** By the number of the part. */
  private readonly places: InPlace[] = [];
  private readonly byte: number;

  constructor(private readonly delimiter: string) {
    this.byte = delimiter.charCodeAt(0);
  }

  of(text: InPlace | string | null): this {
    if (!(text instanceof InPlace)) {
      this.text = text;
      return this;
    }
    if (this.source?.bytes !== text.bytes) this.source = sourceOf(text);
    this.text = undefined;
    this.starts[0] = text.start;
    this.end = text.end;
    this.found = 1;
    return this;
  }

  /** `part` counts from 1. The result is NULL only if the text is. */
  at(part: number): InPlace | string | null {
    const { text, starts, end, byte } = this;
    if (text !== undefined) return text === null ? null : partOfText(text, this.delimiter, part, QUIET_FAULT);
    const source = this.source as TextBytes;
    const { bytes } = source;
    for (; this.found <= part; this.found++) {
      let at = starts[this.found - 1] as number;
      while (at < end && bytes[at] !== byte) at++;
      starts[this.found] = at + 1;
    }
    const start = starts[part - 1] as number;
    const after = (starts[part] as number) - 1;
    if (after <= start) return "";
    this.places[part] ??= new InPlace(source);
    return this.places[part].moveTo(source, start, after);
  }
}

function sourceOf({ bytes, words }: InPlace): TextBytes {
  return { bytes, words, slice: (start, end) => asciiText(bytes, start, end) };
}
