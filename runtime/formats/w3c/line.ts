import { excerpt, plural, printableLine, shorten } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { ABSENT, matchNames } from "../delimited/header.js";
import type { EventBatch } from "../events/batch.js";
import type { Listener } from "../times/messages.js";
import { columnName, fieldNames, valuesOf } from "./fields.js";

const LONGEST_LIST = 300;
/** How many different lists of fields are warned of. */
const MOST_WARNINGS = 20;

/** Reads the events that `w3cFraming` has laid out. */
export class W3cLine {
  private readonly fault: Fault<null>;
  private readonly warned = new Set<string>();
  private directives: Bytes | undefined;
  private day: Bytes = "";
  private fieldCount = 0;
  /** The index of each column's field, and of those that make the time; or ABSENT. */
  private order: readonly number[] = [];
  private clock = { date: ABSENT, time: ABSENT, timestamp: ABSENT };
  private values: readonly Bytes[] = [];

  /** `names` are those of the columns that are read from a field. With `isStarred`, a field with no column is reported. */
  constructor(
    stream: string,
    private readonly names: readonly string[],
    private readonly flow: Listener,
    private readonly isStarred: boolean = false,
  ) {
    this.fault = flow.orSkip(`line of ${stream}`);
  }

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    const previousEnd = events.count > 1 ? (events.layout.bounds?.[2 * events.count - 3] as number) : 0;
    if (previousEnd < events.start) this.follow(events.slice(previousEnd, events.start), events);
    if (this.fieldCount === 0) {
      this.fault.raise("no #Fields has come before this line", "Name its fields in the 'fields' property.");
      return false;
    }
    this.values = valuesOf(events.body(), this.fieldCount);
    if (this.values.length === this.fieldCount) return true;
    const problem = `${excerpt(showBytes(events.body()))} has ${plural(this.values.length, "field")}, but #Fields names ${this.fieldCount}`;
    this.fault.raise(problem, "It may have been cut short, or have a space within a value that is not quoted.");
    return false;
  }

  /** `index` is the column's among `names`. */
  field(index: number): Bytes | undefined {
    return this.values[this.order[index] as number];
  }

  /** The date and the time. A log with no date in its lines has that of its `#Date`. */
  get time(): Bytes | undefined {
    const { values, clock } = this;
    const [day = this.day, time] = [values[clock.date], values[clock.time]];
    if (time === undefined) return values[clock.timestamp] ?? values[clock.date];
    return time === "-" || day === "-" ? undefined : day === "" || time.includes("T") ? time : `${day} ${time}`;
  }

  private follow(directives: Bytes, events: EventBatch): void {
    if (directives === this.directives) return;
    this.directives = directives;
    const space = directives.indexOf(" ");
    const fields = fieldNames(directives.slice(space));
    this.day = directives.slice(0, space);
    this.fieldCount = fields.length;
    const [date = ABSENT, time = ABSENT, timestamp = ABSENT] = matchNames(fields, ["date", "time", "timestamp"]);
    this.clock = { date, time, timestamp };
    // A header's field also goes by the header's own name, so that `cs(User-Agent)` is `user_agent`.
    const byHeader = matchNames(
      fields.map((field) => /\((.*)\)/.exec(field)?.[1] ?? ""),
      this.names,
    );
    this.order = matchNames(fields, this.names).map((index, at) =>
      index === ABSENT ? (byHeader[at] as number) : index,
    );
    if (fields.length > 0) this.warnOfGaps(fields, events);
  }

  private warnOfGaps(fields: readonly string[], events: EventBatch): void {
    const list = (names: readonly string[]): string => shorten(printableLine(names.join(", ")), LONGEST_LIST);
    const missing = this.names.filter((_, index) => this.order[index] === ABSENT);
    const used = new Set([...this.order, this.clock.date, this.clock.time]);
    const spare = list(fields.filter((_, index) => !used.has(index)).map(columnName));
    const others = spare === "" ? "" : `; its other fields are ${spare}`;
    const problem = this.isStarred
      ? spare && `no column holds ${spare}, which the sample lacked`
      : missing.length > 0 && `#Fields lacks ${list(missing)}, which will be NULL${others}`;
    if (!problem || this.warned.has(problem) || this.warned.size === MOST_WARNINGS) return;
    this.warned.add(problem);
    this.flow.notice?.(`warning: ${events.place()}: ${problem}`);
  }
}
