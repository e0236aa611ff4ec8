import type { Services } from "../../api/run-context.js";
import { RateLimit } from "../../core/rate-limit.js";
import type { Faults } from "../../core/values/faults.js";
import { faultsTo, REJECTED } from "../../core/values/faults.js";
import { timestampToIso } from "../../core/values/timestamp.js";
import type { EventBatch, FramingError } from "../../formats/events/batch.js";
import type { DerivedRow, LateReport } from "../../operators/context.js";
import type { Expansion } from "../../operators/expansion.js";
import type { FlowOptions } from "../options.js";
import { DataErrorCounts } from "./counts.js";
import type { SiteTotal } from "./messages.js";
import { describeLate, summaryOf } from "./messages.js";
import { derivedRejectLine, RejectBuffer, rejectLine } from "./rejects.js";

const MESSAGES_AT_FIRST = 3;
const LATE = "it may be missing from rows already given";

/** A bad value under `--strict`. */
export class StrictStop extends Error {}

interface Site extends SiteTotal {
  readonly limit: RateLimit;
  /** Several queries may meet the same bad value, which still counts once. */
  lastRow: number;
  lastInnerRow: number;
}

/** Finds the event to which each bad value, rejection and late event belongs, so that none is silent or stops the flow. */
export class DataErrorReporter {
  readonly derived: DerivedRow = { operator: undefined, time: 0, count: 0 };
  readonly counts = new DataErrorCounts();
  readonly rejects = new RejectBuffer();
  readonly faults: Faults = faultsTo((subject, outcome) => {
    const site = this.addSite(subject, outcome);
    return (problem, hint) => this.report(site, problem, hint);
  });
  private readonly sites: Site[] = [];
  private stream = "";
  private events: EventBatch | undefined;
  private eventsBefore = 0;

  constructor(
    private readonly services: Services,
    private readonly options: Pick<FlowOptions, "strict" | "rejects">,
    private readonly expansion: Expansion,
  ) {}

  /** Until the next call, faults are about the current event of this batch. */
  watch(stream: string, events: EventBatch): void {
    this.eventsBefore += this.events?.count ?? 0;
    this.stream = stream;
    this.events = events;
    events.onFramingError = this.reportFramingError;
  }

  late(operator: string): LateReport {
    const site = this.addSite(operator, LATE);
    return (time, slack) => {
      site.slack = Math.max(site.slack, slack ?? 0);
      this.report(site, ...describeLate(time, slack));
    };
  }

  /** To be called between rows. */
  takeRejects(): string {
    this.counts.endRow();
    return this.rejects.take();
  }

  summarize(): void {
    const sites = this.sites.filter(({ count }) => count > 0);
    if (sites.length === 0) return;
    this.counts.endRow();
    for (const line of summaryOf(sites, this.counts, this.options.rejects)) this.services.log(line);
  }

  private readonly reportFramingError = ({ problem, hint, outcome = REJECTED }: FramingError): void => {
    const subject = `stream ${this.stream}`;
    const site = this.sites.find((each) => each.subject === subject && each.outcome === outcome);
    this.report(site ?? this.addSite(subject, outcome), problem, hint, true);
  };

  private addSite(subject: string, outcome: string): Site {
    const kind = outcome === LATE ? "late" : outcome === REJECTED ? "rejected" : "bad";
    const limit = new RateLimit(MESSAGES_AT_FIRST);
    const site: Site = { subject, outcome, kind, limit, count: 0, lastRow: 0, lastInnerRow: 0, slack: 0 };
    this.sites.push(site);
    return site;
  }

  private report(site: Site, problem: string, hint: string, isFramingError: boolean = false): null {
    const { derived, options, counts, stream } = this;
    const { kind } = site;
    const events = this.events as EventBatch;
    const row = derived.operator === undefined ? this.eventsBefore + events.count : -derived.count;
    const innerRow = kind === "late" ? 0 : this.expansion.row;
    if (site.lastRow === row && site.lastInnerRow === innerRow) return null;
    site.lastRow = row;
    site.lastInnerRow = innerRow;

    const reason = `${site.subject}: ${problem}`;
    counts.beginRow(row);
    if (kind === "rejected") counts.addRejected(row, stream, isFramingError || events.layout.oversized !== undefined);
    if (kind === "late") counts.addLate(row);
    if (options.rejects !== undefined && (kind !== "bad" || options.strict)) {
      this.rejects.addOnce(row, () =>
        row < 0 ? derivedRejectLine(derived, reason) : rejectLine(stream, events, reason),
      );
    }
    if (options.strict) throw new StrictStop(`${this.place()}: ${reason}; stopped by --strict. ${hint}`);
    site.count++;
    const error = counts.listener && {
      kind,
      place: this.place(),
      reason,
      hint,
      event: row < 0 ? undefined : events.original(),
    };
    if (kind === "bad") counts.addBad(row, error);
    else if (error !== undefined) counts.listener?.(error);
    const note = site.limit.admit(this.services.clock());
    if (note !== undefined) this.services.log(`warning: ${this.place()}: ${reason}; ${site.outcome}. ${hint}${note}`);
    return null;
  }

  private place(): string {
    const { operator, time } = this.derived;
    return operator === undefined ? (this.events as EventBatch).place() : `${operator}, row of ${timestampToIso(time)}`;
  }
}
