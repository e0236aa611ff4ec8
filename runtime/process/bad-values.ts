// Counts and reports every bad value, so that none is silent and none stops the flow.
import type { EventBatch } from "../events/batch.js";
import { plural } from "../printable.js";
import type { Fault } from "../values/fault.js";
import type { Host } from "./host.js";
import { RateLimit } from "./rate-limit.js";
import { rejectLine } from "./rejects.js";

const MESSAGES_AT_FIRST = 3;
const REJECTED = "rejected the row";
/** What a rejection throws. There is only one, since making an Error is slow. */
const ROW_REJECTED = Symbol("row rejected");

/** Ends the `try` around each row in generated code. */
export function skipRejected(thrown: unknown): void {
  if (thrown !== ROW_REJECTED) throw thrown;
}

interface Site {
  readonly subject: string;
  readonly outcome: string;
  readonly limit: RateLimit;
  count: number;
  /** Several queries may meet the same bad value, which still counts once. */
  lastEvent: number;
}

export class BadValues {
  private readonly sites: Site[] = [];
  private stream = "";
  private events: EventBatch | undefined;
  private eventsBefore = 0;
  private rejected = 0;
  private lastRejected = 0;
  private rejectLines = "";

  constructor(
    private readonly host: Host,
    private readonly options: { readonly strict: boolean; readonly rejects: string | undefined },
  ) {}

  /** Faults until the next call are about the current event of this batch. */
  watch(stream: string, events: EventBatch): void {
    this.eventsBefore += this.events?.count ?? 0;
    this.stream = stream;
    this.events = events;
  }

  orNull(subject: string, outcome: string = "gave NULL"): Fault<null> {
    return { raise: this.reporter(subject, outcome), absent: () => null };
  }

  orSkip(subject: string): Fault<null> {
    return this.orNull(subject, REJECTED);
  }

  orReject(subject: string): Fault<never> {
    const report = this.reporter(subject, REJECTED);
    const raise = (problem: string, cure: string): never => {
      report(problem, cure);
      throw ROW_REJECTED;
    };
    return { raise, absent: () => raise("NULL where the type is NOT NULL", "Drop NOT NULL to keep such rows.") };
  }

  private reporter(subject: string, outcome: string): (problem: string, cure: string) => null {
    const site: Site = { subject, outcome, limit: new RateLimit(MESSAGES_AT_FIRST), count: 0, lastEvent: 0 };
    this.sites.push(site);
    return (problem, cure) => {
      this.report(site, problem, cure);
      return null;
    };
  }

  private report(site: Site, problem: string, cure: string): void {
    const events = this.events as EventBatch;
    const event = this.eventsBefore + events.count;
    if (site.lastEvent === event) return;
    site.lastEvent = event;

    const reason = `${site.subject}: ${problem}`;
    if ((site.outcome === REJECTED || this.options.strict) && this.lastRejected !== event) {
      this.lastRejected = event;
      this.rejected++;
      if (this.options.rejects !== undefined) this.rejectLines += rejectLine(this.stream, events, reason);
    }
    if (this.options.strict) throw new Error(`${place(events)}: ${reason}; stopped by --strict. ${cure}`);
    site.count++;
    const note = site.limit.admit(events.arrival);
    if (note !== undefined) this.host.say(`warning: ${place(events)}: ${reason}; ${site.outcome}. ${cure}${note}`);
  }

  takeRejects(): string {
    const lines = this.rejectLines;
    this.rejectLines = "";
    return lines;
  }

  summarize(): void {
    const sites = this.sites.filter(({ count }) => count > 0);
    if (sites.length === 0) return;
    const total = sites.reduce((sum, { count }) => sum + count, 0);
    const { rejects } = this.options;
    const kept = rejects === undefined ? " (--rejects FILE would keep them)" : ` (kept in ${rejects})`;
    this.host.say(
      `summary: ${plural(total, "bad value")}, ${plural(this.rejected, "event")} rejected${this.rejected > 0 ? kept : ""}`,
    );
    for (const { subject, count, outcome } of sites) this.host.say(`  ${subject}: ${outcome} ${plural(count, "time")}`);
  }
}

function place(events: EventBatch): string {
  const { name, unit } = events.origin;
  return unit === "line" ? `${name}:${events.position()}` : `${name}, event ${events.position()}`;
}
