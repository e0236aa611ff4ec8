import type { FlowContext, Scan } from "../process/definition.js";
import { DEFAULT_SLACK, IDLE_TIME, numberSetting, SLACK_TIME } from "../settings.js";
import type { Source } from "../sources/source.js";
import { ClockView } from "./clock-view.js";
import { roughSeconds } from "./duration.js";
import { FileOrder } from "./file-order.js";
import { idleWarning, learnedIdle } from "./learned-idle.js";
import type { PartitionedTime, Progress, Watermarks } from "./progress.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;
/** An event further ahead of the clock is counted in its own window, but does not make the others late. */
export const TRUSTED_LEAD_MILLIS = 60_000;
/** A pipe is taken for a file until it has paused this long. */
const PIPE_PAUSE_MILLIS = 500;

export interface SavedClock {
  readonly newest: number;
  readonly drifted: number;
  readonly measured: number;
  readonly phase: number;
  readonly nudged: boolean;
  readonly sawUntimed: boolean;
  readonly marked?: Watermarks | undefined;
}

/** Turns the times of one stream's events, and its silences, into Progress. */
export class StreamClock {
  /** Set while the source has a batch that is waiting its turn, and so is not quiet. */
  waiting = false;
  /** It is not a file, nor a pipe that has flowed like one, so another stream should not wait for it. */
  live = false;
  /** Set by an operator for which rows have fallen due though time has not moved. */
  nudged = false;
  /** A later run may have more of its input. Its end then gives every row, but leaves the operators their state. */
  mayContinue = false;
  private suspended = false;
  source: Source | undefined;
  partitions: PartitionedTime | undefined;
  /** How old its newest event was, as of the last batch that had a time. */
  lag: number | undefined;
  private readonly views: ClockView[] = [];
  private order: FileOrder | undefined;
  /** The last watermark that the order gave, and where in the order this run begins. */
  private measured = NEVER;
  private phase = 0;
  private newest = NEVER;
  /** Where silence has moved the stream's time. */
  private drifted = NEVER;
  /** What the flow that makes these rows has last said of its time. That then decides alone. */
  private marked: Watermarks | undefined;
  private trustedUntil = END;
  private idle: number;
  private heard = false;
  private lastHeard = 0;
  private quiet = 0;
  private sawUntimed = false;
  private warnedOfLead = false;

  constructor(
    private readonly stream: string,
    private readonly flow: FlowContext,
    private readonly advance: () => void,
    /** Notes each event's time, for a first reading of a file. */
    private readonly measure: ((order: FileOrder) => Scan) | undefined,
  ) {
    this.idle = numberSetting(flow.settings, IDLE_TIME);
  }

  /** `slack` is null if the script did not set it. */
  withSlack(slack: number | null): Progress {
    const given = this.flow.settings[SLACK_TIME];
    const view = new ClockView(this, given === undefined ? slack : Number(given));
    this.views.push(view);
    return view;
  }

  /** Gives the scan for a first reading, if the source needs one. */
  open(source: Source): Scan | undefined {
    this.source = source;
    this.partitions = source.partitions;
    this.live = source.live && source.preview === undefined;
    // Several files are read a piece at a time, which makes a disorder that no slack of the user's allows for.
    if (source.merged) for (const view of this.views) view.slack = null;
    if (source.preview === undefined || !this.views.some(({ slack }) => slack === null)) return undefined;
    this.order = this.measure && new FileOrder(this.phase);
    return this.order && this.measure?.(this.order);
  }

  takeEarliest(): number | undefined {
    return this.order?.takeEarliest();
  }

  /** Here and below, `now` is the clock, and `awake` the same without the time that the flow waited for its output. */
  start(awake: number): void {
    this.order?.rewind(this.mayContinue);
    this.lastHeard = awake;
    if (this.order !== undefined) this.moveMeasured(this.measured);
    this.publish();
    if (this.newest === END) this.end();
  }

  beginBatch(now: number): void {
    this.waiting = false;
    if (this.source?.preview === undefined && !this.source?.derived) this.trustedUntil = now + TRUSTED_LEAD_MILLIS;
    // Its silence is over.
    if (this.marked !== undefined) this.follow({ firm: this.marked.firm, hoped: NEVER });
  }

  endBatch(awake: number): void {
    if (this.heard) {
      this.lastHeard = awake;
      this.lag = this.flow.now() - this.newest;
    }
    this.heard = false;
  }

  /** Called for every event. `own` is false if it has only the time of its arrival. */
  observe(time: number, own: boolean): void {
    if (this.nudged) {
      this.nudged = false;
      this.advance();
    }
    const measured = this.order?.next();
    if (measured !== undefined) {
      this.moveMeasured(measured);
      this.advance();
    }
    if (!own) {
      this.sawUntimed = true;
    } else if (time > this.trustedUntil) {
      this.distrust(time);
    } else {
      this.heard = true;
      if (this.drifted !== NEVER) this.wake(time);
      const reached = this.partitions?.note(time, this.views[0]?.firm ?? NEVER) ?? time;
      if (reached > this.newest) {
        this.newest = reached;
        this.publish();
        this.advance();
      }
    }
  }

  follow(marks: Watermarks): void {
    this.marked = marks;
    this.drifted = NEVER;
    this.publish();
  }

  /** `joinedToPresent`: a join holds events of about now, from another stream, until this one reaches them. */
  tick(now: number, awake: number, joinedToPresent: boolean): void {
    const { source } = this;
    if (source === undefined || source.preview !== undefined || this.newest === END || this.marked) return;
    if (this.suspended) return;
    if (this.waiting) this.lastHeard = awake;
    this.newest = Math.max(this.newest, this.partitions?.reached ?? NEVER);
    this.quiet = Math.min(awake - this.lastHeard, this.partitions?.quiet ?? END);
    if (this.quiet >= PIPE_PAUSE_MILLIS) this.live = true;

    const byArrival =
      this.measure === undefined && (this.sawUntimed || (source.address === undefined && !source.timed));
    if (this.newest === NEVER && byArrival) {
      this.drifted = now;
    } else if (this.quiet >= this.idle) {
      const paced = this.newest === NEVER ? now : this.newest + this.quiet;
      this.drifted = Math.max(this.drifted, Math.max(paced, joinedToPresent ? now : NEVER) - this.idle);
    }
    this.publish();
  }

  end(): void {
    this.suspended = this.mayContinue && this.newest !== END;
    if (!this.suspended) this.newest = END;
    for (const view of this.views) view.moveTo(this.suspended ? view.firm : END, END);
  }

  save(): SavedClock {
    const { newest, drifted, measured, nudged, sawUntimed, marked } = this;
    const phase = this.order?.phase ?? this.phase;
    return { newest, drifted, measured, phase, nudged, sawUntimed, marked };
  }

  /** Before `open`. The watermarks follow at `start`, by the slack of this run. */
  restore(saved: SavedClock): void {
    const { newest, drifted, measured, phase, nudged, sawUntimed, marked } = saved;
    Object.assign(this, { newest, drifted, measured, phase, nudged, sawUntimed, marked });
  }

  /** The least of its watermarks. A stream that has had no event may yet begin anywhere. */
  get position(): number {
    const unknown = this.newest === NEVER && this.measure !== undefined && this.order === undefined;
    return unknown && !this.suspended ? NEVER : Math.min(...this.views.map(({ hoped }) => hoped));
  }

  /** Whether its time goes on by itself, so that there may never be a last event. */
  get endless(): boolean {
    return !this.suspended && ((this.source?.live === true && this.live) || this.drifted !== NEVER);
  }

  isAtPresent(now: number): boolean {
    return this.live && Math.abs(now - this.newest) <= TRUSTED_LEAD_MILLIS + this.idle;
  }

  slackFor(time: number, slack: number | null): number | undefined {
    const behind = this.newest - time;
    return behind > (slack ?? DEFAULT_SLACK) && this.newest !== END ? behind : undefined;
  }

  private moveMeasured(time: number): void {
    this.measured = Math.max(this.measured, time);
    for (const view of this.views) if (view.slack === null) view.moveTo(this.measured, NEVER);
  }

  private publish(): void {
    const { marked } = this;
    for (const view of this.views) {
      if (view.slack === null && this.order !== undefined) continue;
      const slack = view.slack ?? DEFAULT_SLACK;
      if (marked !== undefined) view.moveTo(Math.max(view.firm, marked.firm), marked.hoped);
      // Times of arrival are in order, and need no slack.
      else view.moveTo(this.newest - slack, this.drifted - (this.newest === NEVER ? 0 : slack));
    }
  }

  /** The first event after a silence. */
  private wake(time: number): void {
    const tooSoon = this.newest !== NEVER && this.views.some(({ firm, hoped }) => firm <= time && time < hoped);
    const overshoot = this.drifted - time;
    this.drifted = NEVER;
    this.publish();
    if (!tooSoon) return;

    this.idle = learnedIdle(this.idle, this.idle + overshoot);
    const advice =
      this.source?.address === undefined
        ? ""
        : " A Flume agent holds a trickle of events until its batch is full, unless its channel has keep-alive = 0.";
    const what = `${this.stream} was quiet for ${roughSeconds(this.quiet)}, and its time moved on too soon`;
    this.flow.notice(idleWarning(what, this.idle) + advice);
  }

  private distrust(time: number): void {
    if (this.warnedOfLead) return;
    this.warnedOfLead = true;
    const lead = roughSeconds(time - this.trustedUntil + TRUSTED_LEAD_MILLIS);
    this.flow.notice(
      `warning: an event of ${this.stream} is ${lead} ahead of this machine's clock. Such events count in their own ` +
        "windows, but do not close earlier ones. Check the sender's clock.",
    );
  }
}
