import { setFlagsFromString } from "node:v8";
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

const LINEAR: string = "l";
const SURROGATE = /[\ud800-\udfff]/;

/** Backtracking is quadratic in an event's length for many ordinary patterns, and V8 does not notice that. */
const LONG_EVENT = 2048;

/** A pattern for short text, and for long text the same on the linear-time engine, if that can take it. */
function compile(source: string): { short: RegExp; long: RegExp } {
  const short = new RegExp(source);
  try {
    return { short, long: new RegExp(source, LINEAR) };
  } catch {
    return { short, long: short };
  }
}

export class EventPattern {
  private readonly basic: ReturnType<typeof compile>;
  private readonly astral: ReturnType<typeof compile>;

  constructor(
    sources: PatternSources,
    private readonly fault: Fault<null>,
  ) {
    setFlagsFromString("--enable-experimental-regexp-engine");
    setFlagsFromString("--enable-experimental-regexp-engine-on-excessive-backtracks");
    this.basic = compile(sources.basic);
    this.astral = compile(sources.astral);
  }

  /** The groups of the current event, from index 1, or null once it has been rejected. */
  match(events: EventBatch): readonly (Bytes | undefined)[] | null {
    const body = events.body();
    const text = events.ascii ? body : binaryToString(body, this.fault);
    if (text === null) return null;
    const ascii = text.length === body.length;
    const { short, long } = ascii || !SURROGATE.test(text) ? this.basic : this.astral;
    const groups = (text.length < LONG_EVENT ? short : long).exec(text);
    if (groups === null) {
      return this.fault.raise(`${excerpt(text)} does not match`, "Widen the 'regex' property if such events matter.");
    }
    return ascii ? groups : groups.map((group: string | undefined) => group && encodeUtf8(group));
  }
}
