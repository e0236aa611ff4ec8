import type { Groups } from "../../core/patterns/text-pattern.js";
import { TextPattern, tooManySteps } from "../../core/patterns/text-pattern.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, binaryToString, encodeUtf8 } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { ESCAPE, hasColours, withoutColours } from "../colours/codes.js";
import type { EventBatch } from "../events/batch.js";

/** The pattern of a stream in the regex format. */
export class EventPattern {
  private readonly pattern: TextPattern;
  private batch: EventBatch | undefined = undefined;
  private batchHasColours = false;

  constructor(
    source: string,
    private readonly fault: Fault<null>,
    /** If colour codes may be passed over: the groups of the columns that are not text. */
    private readonly typedGroups?: readonly number[],
  ) {
    this.pattern = new TextPattern(source);
  }

  /** The groups of the current event, from index 1, or null once it has been rejected. */
  match(events: EventBatch): readonly (Bytes | undefined)[] | null {
    const body = events.body();
    const text = events.ascii ? body : binaryToString(body, this.fault);
    if (text === null) return null;
    const groups = this.mayPassColours(events, text) ? this.execPastColours(text) : this.pattern.exec(text);
    if (groups === undefined) return tooManySteps(text, this.fault);
    if (groups === null) {
      return this.fault.raise(`${excerpt(text)} does not match`, "Widen the 'regex' property if such events matter.");
    }
    return text.length === body.length ? groups : groups.map((group) => group && encodeUtf8(group));
  }

  private mayPassColours(events: EventBatch, text: string): boolean {
    if (events !== this.batch) {
      this.batch = events;
      this.batchHasColours = this.typedGroups !== undefined && events.bytes.includes(ESCAPE);
    }
    return this.batchHasColours && hasColours(text);
  }

  /** The codes stay in the values if the pattern finds the same fields with them as without, and all are in text. */
  private execPastColours(text: string): Groups | null | undefined {
    const [coloured, plain] = [this.pattern.exec(text), this.pattern.exec(withoutColours(text))];
    if (!coloured || !plain) return coloured || plain;
    const isAlike = coloured.every((group, index) => index === 0 || (group && withoutColours(group)) === plain[index]);
    return isAlike && this.typedGroups?.every((index) => coloured[index] === plain[index]) ? coloured : plain;
  }
}
