import { TextPattern, tooManySteps } from "../../core/patterns/text-pattern.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, binaryToString, encodeUtf8 } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { EventBatch } from "../events/batch.js";

/** The pattern of a stream in the regex format. */
export class EventPattern {
  private readonly pattern: TextPattern;

  constructor(
    source: string,
    private readonly fault: Fault<null>,
  ) {
    this.pattern = new TextPattern(source);
  }

  /** The groups of the current event, from index 1, or null once it has been rejected. */
  match(events: EventBatch): readonly (Bytes | undefined)[] | null {
    const body = events.body();
    const text = events.ascii ? body : binaryToString(body, this.fault);
    if (text === null) return null;
    const groups = this.pattern.exec(text);
    if (groups === undefined) return tooManySteps(text, this.fault);
    if (groups === null) {
      return this.fault.raise(`${excerpt(text)} does not match`, "Widen the 'regex' property if such events matter.");
    }
    return text.length === body.length ? groups : groups.map((group) => group && encodeUtf8(group));
  }
}
