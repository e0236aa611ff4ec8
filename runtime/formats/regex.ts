import type { EventBatch } from "../events/batch.js";
import { excerpt } from "../printable.js";
import { type Bytes, binaryToString, encodeUtf8 } from "../values/binary.js";
import type { Fault } from "../values/fault.js";

/** One pattern in two spellings. Neither needs a flag, since most flags rule out V8's linear-time engine. */
export interface PatternSources {
  /** For text in which every character is one UTF-16 unit. */
  readonly basic: string;
  /** For text with surrogate pairs, which it never splits. */
  readonly astral: string;
}

const SURROGATE = /[\ud800-\udfff]/;

export class EventPattern {
  private readonly basic: RegExp;
  private readonly astral: RegExp;

  constructor(
    sources: PatternSources,
    private readonly fault: Fault<null>,
  ) {
    process
      .getBuiltinModule("node:v8")
      .setFlagsFromString("--enable-experimental-regexp-engine-on-excessive-backtracks");
    this.basic = new RegExp(sources.basic);
    this.astral = new RegExp(sources.astral);
  }

  /** The groups of the current event, from index 1, or null once it has been rejected. */
  match(events: EventBatch): readonly (Bytes | undefined)[] | null {
    const body = events.body();
    const text = events.ascii ? body : binaryToString(body, this.fault);
    if (text === null) return null;
    const ascii = text.length === body.length;
    const groups = (ascii || !SURROGATE.test(text) ? this.basic : this.astral).exec(text);
    if (groups === null) {
      return this.fault.raise(`${excerpt(text)} does not match`, "Widen the 'regex' property if such events matter.");
    }
    return ascii ? groups : groups.map((group: string | undefined) => group && encodeUtf8(group));
  }
}
