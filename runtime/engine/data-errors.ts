// Counts and reports every bad value and late event, so that none is silent and none stops the flow.

import { plural } from "../core/printable.js";
import { RateLimit } from "../core/rate-limit.js";
import { IDLE_TIME, SLACK_TIME } from "../core/settings.js";
import type { Bytes } from "../core/values/binary.js";
import type { Fault } from "../core/values/fault.js";
import { timestampToIso } from "../core/values/timestamp.js";
import type { EventBatch, Flaw } from "../formats/events/batch.js";
import type { Expansion } from "../operators/expansion.js";
import type { Host } from "./host.js";
import { derivedRejectLine, rejectLine, whereKept } from "./rejects.js";

const MESSAGES_AT_FIRST = 3;
/** When an event is this far behind the newest, the newest may be the one at fault. */
const SUSPECT_LEAD_MILLIS = 30_000;
const REJECTED = "rejected the row";
const LATE = "it may be missing from rows already given";
/** What a rejection throws. There is only one, since making an Error is slow. */
const ROW_REJECTED = Symbol("row rejected");

/** A bad value under `--strict`. */
export class StrictStop extends Error {}

/** Ends the `try` around each row in generated code. */
export function skipRejected(thrown: unknown): void {
  if (thrown !== ROW_REJECTED) throw thrown;
}

export interface Faults {
  /** A bad value here becomes NULL. */
  orNull(subject: string, outcome?: string): Fault<null>;
  /** A bad value here rejects the row, by a throw that `skipRejected` takes. */
  orReject(subject: string): Fault<never>;
  /** A fault here rejects the event, and the caller moves on by itself, which is far cheaper than a throw. */
  orSkip(subject: string): Fault<null>;
}

function faultsTo(reporter: (subject: string, outcome: string) => (problem: string, hint: string) => null): Faults {
  const orNull = (subject: string, outcome: string = "gave NULL"): Fault<null> => ({
    raise: reporter(subject, outcome),
    absent: () => null,
  });
  return {
    orNull,
    orSkip: (subject) => orNull(subject, REJECTED),
    orReject(subject: string): Fault<never> {
      const report = reporter(subject, REJECTED);
      const raise = (problem: string, hint: string): never => {
        report(problem, hint);
        throw ROW_REJECTED;
      };
      return { raise, absent: () => raise("NULL where the type is NOT NULL", "Drop NOT NULL to keep such rows.") };
    },
  };
}

/** For the first reading of a file, whose faults the second will report. */
export const UNREPORTED: Faults = faultsTo(() => () => null);

/** While `operator` is set, faults are about the row that it is giving, and not about the current event. */
export interface DerivedRow {
  operator: string | undefined;
  time: number;
  count: number;
}

/** `slack` is what would have caught the event, or undefined if a quiet source's time moved on without it. */
export type LateReport = (time: number, slack: number | undefined) => void;

export type DataErrorKind = "late" | "rejected" | "bad";

export interface DataError {
  readonly kind: DataErrorKind;
  readonly place: string;
  readonly reason: string;
  readonly hint: string;
  readonly event: Bytes | undefined;
}

interface Site {
  readonly subject: string;
  readonly outcome: string;
  readonly limit: RateLimit;
  count: number;
  /** Several queries may meet the same bad value, which still counts once. */
  lastRow: number;
  lastInnerRow: number;
  /** For late events: the slack that would have caught all that any slack would. */
  slack: number;
}

function kindOf({ outcome }: Site): DataErrorKind {
  if (outcome === LATE) return "late";
  return outcome === REJECTED ? "rejected" : "bad";
}

/** Counts each row once, however many queries meet it. */
class RowCount {
  count = 0;
  private last = 0;

  /** Whether it is a new one. */
  add(row: number): boolean {
    if (this.isLast(row)) return false;
    this.count++;
    this.last = row;
    return true;
  }

  isLast(row: number): boolean {
    return row === this.last;
  }
}

/** The rejected events of one stream. */
export interface Rejections {
  count: number;
  /** Those among them that were too large or ill-formed to reach the stream's scan, which so did not count them. */
  unscanned: number;
}

export class DataErrors {
  readonly derived: DerivedRow = { operator: undefined, time: 0, count: 0 };
  readonly faults: Faults = faultsTo((subject, outcome) => {
    const site = this.addSite(subject, outcome);
    return (problem, hint) => this.report(site, problem, hint);
  });
  onDataError: ((dataError: DataError) => void) | undefined;
  private readonly sites: Site[] = [];
  private stream = "";
  private events: EventBatch | undefined;
  private eventsBefore = 0;
  private readonly rejected = new RowCount();
  private readonly lateEvents = new RowCount();
  private readonly rejections = new Map<string, Rejections>();
  private badCount = 0;
  /** The bad values of the latest row, which do not count as such if it is then rejected. */
  private readonly undecided = { row: 0, count: 0, dataErrors: [] as DataError[] };
  private lastKept = 0;
  private rejectLines = "";

  constructor(
    private readonly host: Host,
    private readonly options: { readonly strict: boolean; readonly rejects: string | undefined },
    private readonly expansion: Expansion,
  ) {}

  /** Faults until the next call are about the current event of this batch. */
  watch(stream: string, events: EventBatch): void {
    this.eventsBefore += this.events?.count ?? 0;
    this.stream = stream;
    this.events = events;
    events.onFlaw = this.reportFlaw;
  }

  private readonly reportFlaw = ({ problem, hint, outcome = REJECTED }: Flaw): void => {
    const subject = `stream ${this.stream}`;
    const site = this.sites.find((each) => each.subject === subject && each.outcome === outcome);
    this.report(site ?? this.addSite(subject, outcome), problem, hint, true);
  };

  late(operator: string): LateReport {
    const site = this.addSite(operator, LATE);
    return (time, slack) => {
      site.slack = Math.max(site.slack, slack ?? 0);
      const event = `the event of ${timestampToIso(time)} is late`;
      if (slack === undefined) {
        this.report(
          site,
          `${event}, since time had moved on while a source was quiet`,
          `A longer --set ${IDLE_TIME} would have caught it.`,
        );
      } else {
        const suspicion =
          slack > SUSPECT_LEAD_MILLIS ? `, unless the event of ${timestampToIso(time + slack)} has a wrong time` : "";
        this.report(site, `${event} by ${slack} ms`, `--set ${SLACK_TIME}=${slack} would have caught it${suspicion}.`);
      }
    };
  }

  private addSite(subject: string, outcome: string): Site {
    const limit = new RateLimit(MESSAGES_AT_FIRST);
    const site = { subject, outcome, limit, count: 0, lastRow: 0, lastInnerRow: 0, slack: 0 };
    this.sites.push(site);
    return site;
  }

  private report(site: Site, problem: string, hint: string, isFlaw: boolean = false): null {
    const { derived, options } = this;
    const events = this.events as EventBatch;
    const row = derived.operator === undefined ? this.eventsBefore + events.count : -derived.count;
    const innerRow = site.outcome === LATE ? 0 : this.expansion.row;
    if (site.lastRow === row && site.lastInnerRow === innerRow) return null;
    site.lastRow = row;
    site.lastInnerRow = innerRow;

    const reason = `${site.subject}: ${problem}`;
    if (row !== this.undecided.row) this.decide();
    if (site.outcome === REJECTED) this.reject(row, isFlaw || events.layout.oversized !== undefined);
    if (site.outcome === LATE) this.lateEvents.add(row);
    const keep = site.outcome === REJECTED || site.outcome === LATE || options.strict;
    if (keep && options.rejects !== undefined && this.lastKept !== row) {
      this.lastKept = row;
      this.rejectLines += row < 0 ? derivedRejectLine(derived, reason) : rejectLine(this.stream, events, reason);
    }
    if (options.strict) throw new StrictStop(`${this.place()}: ${reason}; stopped by --strict. ${hint}`);
    site.count++;
    const kind = kindOf(site);
    const dataError = this.onDataError && {
      kind,
      place: this.place(),
      reason,
      hint,
      event: row < 0 ? undefined : events.original(),
    };
    if (kind === "bad") this.addBad(row, dataError);
    else if (dataError !== undefined) this.onDataError?.(dataError);
    const note = site.limit.admit(this.host.clock());
    if (note !== undefined) this.host.log(`warning: ${this.place()}: ${reason}; ${site.outcome}. ${hint}${note}`);
    return null;
  }

  private reject(row: number, isUnscanned: boolean): void {
    this.forgetUndecided();
    if (!this.rejected.add(row) || row < 0) return;
    const rejections = this.rejectionsOf(this.stream);
    rejections.count++;
    if (isUnscanned) rejections.unscanned++;
  }

  private addBad(row: number, dataError: DataError | undefined): void {
    if (this.rejected.isLast(row)) return;
    this.undecided.row = row;
    this.undecided.count++;
    if (dataError !== undefined) this.undecided.dataErrors.push(dataError);
  }

  /** The latest row is over, and was not rejected. */
  private decide(): void {
    this.badCount += this.undecided.count;
    for (const dataError of this.undecided.dataErrors) this.onDataError?.(dataError);
    this.forgetUndecided();
  }

  private forgetUndecided(): void {
    this.undecided.count = this.undecided.dataErrors.length = 0;
  }

  private place(): string {
    const { operator, time } = this.derived;
    if (operator !== undefined) return `${operator}, row of ${timestampToIso(time)}`;
    return (this.events as EventBatch).place();
  }

  /** A rejected event counts only as that, whatever bad values it has. */
  countOf(kind: DataErrorKind): number {
    return kind === "bad" ? this.badCount : (kind === "late" ? this.lateEvents : this.rejected).count;
  }

  rejectionsOf(stream: string): Rejections {
    const rejections = this.rejections.get(stream) ?? { count: 0, unscanned: 0 };
    this.rejections.set(stream, rejections);
    return rejections;
  }

  addReject(line: string): void {
    this.rejectLines += line;
  }

  /** To be called between rows. */
  takeRejects(): string {
    this.decide();
    const lines = this.rejectLines;
    this.rejectLines = "";
    return lines;
  }

  summarize(): void {
    const sites = this.sites.filter(({ count }) => count > 0);
    if (sites.length === 0) return;
    this.decide();
    const [bad, rejected, late] = [this.badCount, this.rejected.count, this.lateEvents.count];
    const counts = [
      ...(bad + rejected > 0 ? [plural(bad, "bad value"), `${plural(rejected, "event")} rejected`] : []),
      ...(late > 0 ? [plural(late, "late event")] : []),
    ];
    this.host.log(`summary: ${counts.join(", ")}${rejected + late > 0 ? whereKept(this.options.rejects) : ""}`);
    for (const { subject, count, outcome, slack } of sites) {
      const hint = slack > 0 ? `; the latest needed --set ${SLACK_TIME}=${slack}` : "";
      this.host.log(
        `  ${subject}: ${outcome === LATE ? `${count} late${hint}` : `${outcome} ${plural(count, "time")}`}`,
      );
    }
  }
}
