import type { Bytes } from "../values/binary.js";
import type { Fault } from "../values/fault.js";
import type { TextParser } from "./text-parsers.js";

/** Reads one column, or one item of a list, from its text, whatever that holds. */
export class TextField<T, F> {
  constructor(
    private readonly parser: TextParser<T>,
    readonly nullSequence: Bytes,
    readonly fault: Fault<F>,
  ) {}

  /** `undefined` is a pattern's group that took no part in the match. */
  parse(bytes: Bytes | undefined): T | F {
    return bytes === undefined || bytes === this.nullSequence ? this.fault.absent() : this.parser(bytes, this.fault);
  }
}

export function listText<T, F>(delimiter: Bytes, item: TextField<T, F>): TextParser<readonly (T | F)[]> {
  return (bytes) => (bytes === "" ? [] : bytes.split(delimiter).map((text) => item.parse(text)));
}
