import { UsageError } from "../../core/errors.js";
import { DEFAULT_SLACK, IDLE_TIME, numberSetting, SLACK_TIME } from "../../core/settings.js";
import type { EventBatch, Scan } from "../../formats/events/batch.js";
import type { FlowContext } from "../context.js";
import { FileOrder } from "./file-order.js";
import { LiveTime, type SavedLiveTime } from "./live-time.js";
import { CLOCK_SKEW_MILLIS } from "./partition-time.js";
import type { Progress, StreamTime, Watermarks } from "./progress.js";
import { restoreWatermarks, type SavedWatermarks, saveWatermarks } from "./progress.js";
import type { ClockReport } from "./report.js";
import { SlackView } from "./slack-view.js";
import type { SourceTraits } from "./source-traits.js";
import type { Uptime } from "./uptime.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;
/** A pipe is taken for a file until it has paused this long. */
const PIPE_PAUSE_MILLIS = 500;
/** The least slack behind a time that no event has confirmed. */
const PACED_SLACK = 1000;
const PARTITIONS_PER_TICK = 250;

export interface SavedGenerator {
  readonly newest: number;
  readonly drifted: number;
  readonly measured: number;
  readonly phase: number;
  readonly nudged: boolean;
  readonly sawUntimed: boolean;
  readonly marked?: SavedWatermarks | undefined;
  readonly learned?: (SavedLiveTime & { readonly watermark: number }) | undefined;
}

/** Turns the times of one stream's events, and its silences, into Progress. */
export class WatermarkGenerator implements StreamTime {
  /** Set while the source has a batch that is waiting its turn, and so is not quiet. */
  waiting = false;
  live = false;
  nudged = false;
  /** A later run may have more of its input. Its end then gives every row, but leaves the operators their state. */
  mayContinue = false;
  /** While this holds, the stream is not read. */
  mustWait: (() => boolean) | undefined;
  private suspended = false;
  private beforeEnd = NEVER;
  private mustEnd = false;
  source: SourceTraits | undefined;
  /** Undefined for a regular file. */
  liveTime: LiveTime | undefined;
  /** How old its newest event was, as of the last batch that had a time. */
  lag: number | undefined;
  private readonly views: SlackView[] = [];
  private hasSetSlack = false;
  private order: FileOrder | undefined;
  /** The last watermark that the order gave, and where in the order this run begins. */
  private measured = NEVER;
  private phase = 0;
  newest = NEVER;
  /** Where silence has moved the stream's time. */
  private drifted = NEVER;
  /** What the flow that makes these rows has last said of its time. That then decides alone. */
  private marked: Watermarks | undefined;
  private learned: SavedGenerator["learned"];
  /** The flow's time awake, as of the last call. */
  private awake = 0;
  private ticksSkipped = 0;
  private sawUntimed = false;
  private isBetweenBatches = false;

  constructor(
    private readonly stream: string,
    private readonly flow: FlowContext,
    private readonly advance: () => void,
    /** Notes each event's time, for a first reading of a file. */
    readonly measure: ((order: Pick<FileOrder, "note">) => Scan) | undefined,
  ) {}

  /** `slack` is null if the script did not set it. `width` is that of a window whose rows come only at its end. */
  withSlack(slack: number | null, width: number = 0): Progress {
    const given = this.flow.settings[SLACK_TIME];
    const view = new SlackView(this, given === undefined ? slack : Number(given), width);
    this.views.push(view);
    return view;
  }

  /** For a step that needs no time, and gives its rows when the stream has ended. `isNeeded`: it gives none before. */
  untilEnd(isNeeded: boolean = true): Progress {
    const mark = (): number => (this.hasEnded ? END : NEVER);
    this.mustEnd ||= isNeeded;
    return {
      get watermark(): number {
        return mark();
      },
      get idleWatermark(): number {
        return mark();
      },
      streams: [],
      slackFor: () => undefined,
    };
  }

  /** Gives the scan for a first reading, if the source needs one. */
  open(source: SourceTraits): Scan | undefined {
    const { views } = this;
    if (this.mustEnd && source.mode === "live") {
      const hint =
        "To run it on that source, name the source in the script; the compiler then says which window to add";
      throw new UsageError(`this flow answers when ${this.stream} ends, and a live source never does. ${hint}`);
    }
    this.source = source;
    this.live = source.mode === "live";
    // Several files are read a piece at a time, which makes a disorder that no slack of the user's allows for.
    if (source.merged) for (const view of views) view.slack = null;
    this.hasSetSlack = views.some(({ slack }) => slack !== null);
    const isAutomatic = views.some(({ slack }) => slack === null);
    if (source.mode !== "file") this.liveTime = this.openLive(source, isAutomatic);
    if (source.mode !== "file" || !isAutomatic) return undefined;
    const order = new FileOrder(this.phase);
    const scan = this.measure?.(order);
    if (scan === undefined) return undefined;
    this.order = order;
    return (events) => {
      const { segment } = events.layout;
      if (segment === undefined) scan(events);
      else for (let at = 0; at < segment.count; at++) order.note(segment.values[at] as number);
    };
  }

  /** After a first reading that was put off until the second was under way. */
  catchUp(): void {
    this.order?.settle(false);
    this.moveMeasured(this.order?.current ?? NEVER);
    this.advance();
  }

  private openLive(source: SourceTraits, isAutomatic: boolean): LiveTime {
    const { stream, flow } = this;
    const idle = numberSetting(flow.settings, IDLE_TIME);
    const time = new LiveTime({
      stream,
      idle,
      heapLimit: flow.memory.heap.limit(),
      notice: (message) => flow.notice(message),
    });
    time.isAdaptive = isAutomatic && flow.settings[IDLE_TIME] === undefined;
    time.hasPort = source.address !== undefined;
    if (source.partitions !== undefined) time.partitions.statuses = source.partitions;
    time.restore(this.learned, this.newest);
    return time;
  }

  takeEarliest(): number | undefined {
    return this.order?.takeEarliest();
  }

  start({ awake }: Uptime): void {
    this.order?.settle(this.mayContinue);
    this.awake = awake;
    if (this.order !== undefined) this.moveMeasured(this.measured);
    if (this.liveTime !== undefined) this.moveMeasured(this.learned?.watermark ?? this.newest - DEFAULT_SLACK);
    this.publish();
    if (this.newest === END) this.end();
  }

  beginBatch(events: EventBatch, now: number, uptime: Uptime): void {
    this.liveTime?.pass(now, this.timeSince(uptime));
    this.liveTime?.beginBatch(events);
    this.waiting = false;
    // The stream is no longer idle.
    if (this.marked !== undefined) this.follow({ watermark: this.marked.watermark, idleWatermark: NEVER });
  }

  endBatch(uptime: Uptime): void {
    const { liveTime } = this;
    const time = liveTime?.endBatch(this.timeSince(uptime));
    if (liveTime === undefined || time === undefined) return;
    if (time !== NEVER) this.lag = this.flow.now() - time;
    this.newest = Math.max(this.newest, liveTime.survey.greatest);
    this.publish();
    this.advance();
  }

  /** Called for every event. `own` is false if it has only the time of its arrival. `host` is a syslog line's. */
  observe(time: number, own: boolean, host?: string): void {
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
      return;
    }
    const { liveTime } = this;
    const reached = liveTime === undefined ? time : liveTime.note(time, host);
    if (this.isBetweenBatches) this.wake();
    if (reached <= this.newest) return;
    this.newest = reached;
    // A slack that is worked out moves between batches, once the whole batch has shown its disorder.
    if (!this.hasSetSlack && (liveTime !== undefined || this.order !== undefined)) return;
    this.publishFixed();
    this.advance();
  }

  follow(marks: Watermarks): void {
    this.marked = marks;
    this.drifted = NEVER;
    this.publish();
  }

  /** `joinedToPresent`: a join holds events of about now, from another stream, until this one reaches them. */
  tick(now: number, uptime: Uptime, joinedToPresent: boolean): void {
    const { source, liveTime } = this;
    if (source === undefined || liveTime === undefined || this.newest === END || this.marked || this.suspended) return;
    // A tick looks at every partition, so a stream with very many takes only some of its ticks.
    if (++this.ticksSkipped < liveTime.partitions.all.size / PARTITIONS_PER_TICK) return;
    this.ticksSkipped = 0;
    const millis = this.timeSince(uptime);
    liveTime.pass(now, millis);
    liveTime.tick(millis);
    const { partitions, survey } = liveTime;
    this.newest = Math.max(this.newest, survey.greatest);
    this.live ||= partitions.quiet >= PIPE_PAUSE_MILLIS;

    const byArrival =
      this.measure === undefined && (this.sawUntimed || (source.address === undefined && !source.timed));
    if (partitions.all.size === 0 && byArrival) {
      this.drifted = now;
    } else if (survey.areAllIdle) {
      const drifted = liveTime.drift();
      const present = joinedToPresent || drifted === NEVER ? uptime.caughtUpAt - partitions.longestIdle : NEVER;
      this.drifted = Math.max(drifted, present);
    } else {
      this.drifted = NEVER;
    }
    this.publish();
  }

  /** Ends the look-ahead before a stop, so that the windows which the events have passed count as whole. */
  endBacklog(): void {
    this.liveTime?.endBacklog();
    if (this.newest !== END) this.publish();
  }

  end(): void {
    this.suspended = this.mayContinue && this.newest !== END;
    this.beforeEnd = this.lastEvent;
    if (!this.suspended) this.newest = END;
    for (const view of this.views) view.moveTo(this.suspended ? view.watermark : END, END);
  }

  prepare(): SavedGenerator {
    const { newest, drifted, measured, nudged, sawUntimed, marked, liveTime } = this;
    const phase = this.order?.phase ?? this.phase;
    const learned = liveTime && {
      ...liveTime.save(),
      watermark: Math.min(...this.views.map(({ watermark }) => watermark)),
    };
    return { newest, drifted, measured, phase, nudged, sawUntimed, marked: marked && saveWatermarks(marked), learned };
  }

  /** Must come before `open`. The watermarks follow at `start`, by the slack of this run. */
  restore(saved: SavedGenerator): void {
    const { newest, drifted, measured, phase, nudged, sawUntimed, marked, learned } = saved;
    Object.assign(this, { newest, drifted, measured, phase, nudged, sawUntimed, learned });
    this.marked = marked && restoreWatermarks(marked);
  }

  /** Gives undefined unless the stream is read live, and has had an event with a time of its own. */
  report(): ClockReport | undefined {
    const { liveTime, views } = this;
    if (liveTime === undefined || liveTime.partitions.all.size === 0) return undefined;
    const { partitions, disorder } = liveTime;
    const watermark = Math.min(...views.map(({ idleWatermark }) => idleWatermark));
    return {
      stream: this.stream,
      slackMillis: Math.max(...views.map((view) => this.slackOf(view))),
      disorderMillis: disorder.millis,
      idleMillis: partitions.longestIdle,
      watermark: Number.isFinite(watermark) ? watermark : null,
      partitions: partitions.all.size,
      idlePartitions: [...partitions.all].filter((partition) => !partitions.isAwaited(partition)).length,
    };
  }

  /** A stream that has had no event may yet begin anywhere. */
  get position(): number {
    const unknown = this.newest === NEVER && this.measure !== undefined && this.order === undefined;
    return unknown && !this.suspended ? NEVER : Math.min(...this.views.map(({ idleWatermark }) => idleWatermark));
  }

  get lastEvent(): number {
    return this.newest === END ? this.beforeEnd : this.newest;
  }

  get hasEnded(): boolean {
    return this.suspended || this.newest === END;
  }

  get isHeld(): boolean {
    return this.mustWait?.() === true;
  }

  get endless(): boolean {
    return !this.suspended && ((this.source?.mode === "live" && this.live) || this.drifted !== NEVER);
  }

  get hasBacklog(): boolean {
    return this.source?.retainsEvents === true && this.liveTime?.partitions.hasUnread === true;
  }

  isAtPresent(now: number): boolean {
    const idle = this.liveTime?.partitions.longestIdle ?? 0;
    return this.live && Math.abs(now - this.newest) <= CLOCK_SKEW_MILLIS + idle;
  }

  behind(time: number): number | undefined {
    return time < this.newest && this.newest !== END ? this.newest - time : undefined;
  }

  private timeSince({ awake }: Uptime): number {
    const millis = this.waiting ? 0 : awake - this.awake;
    this.awake = awake;
    return millis;
  }

  private moveMeasured(time: number): void {
    if (this.order !== undefined) this.measured = Math.max(this.measured, time);
    for (const view of this.views) if (view.slack === null) view.moveTo(Math.max(this.measured, time), NEVER);
  }

  private slackOf({ slack, width }: SlackView): number {
    const { liveTime } = this;
    if (slack !== null || liveTime === undefined) return slack ?? DEFAULT_SLACK;
    return Math.max(liveTime.disorder.slackFor(width), liveTime.hasWholeSeconds ? 1000 : 0);
  }

  private publish(): void {
    const { liveTime, marked, views } = this;
    if (marked !== undefined) {
      for (const view of views) view.moveTo(Math.max(view.watermark, marked.watermark), marked.idleWatermark);
      return;
    }
    this.publishFixed();
    if (liveTime === undefined) return;
    const { limit, survey } = liveTime;
    this.isBetweenBatches = true;
    Object.assign(liveTime, { slack: END, watermark: NEVER, idleWatermark: NEVER });
    for (const view of views) {
      const slack = this.slackOf(view);
      if (view.slack === null) {
        const paced = survey.paced - Math.max(slack, PACED_SLACK);
        const idleWatermark = Math.min(Math.max(paced, this.driftedLess(slack)), limit - slack);
        view.moveTo(Math.max(view.watermark, Math.min(survey.reached, limit) - slack), idleWatermark);
      }
      liveTime.slack = Math.min(liveTime.slack, slack);
      liveTime.watermark = Math.max(liveTime.watermark, view.watermark);
      liveTime.idleWatermark = Math.max(liveTime.idleWatermark, view.idleWatermark);
    }
  }

  /** Moves the views whose slack is not worked out. */
  private publishFixed(): void {
    if (this.marked !== undefined) return;
    for (const view of this.views) {
      if (view.slack === null && (this.order !== undefined || this.liveTime !== undefined)) continue;
      const slack = view.slack ?? DEFAULT_SLACK;
      view.moveTo(this.newest - slack, this.driftedLess(slack));
    }
  }

  /** Times of arrival are in order, and need no slack. */
  private driftedLess(slack: number): number {
    return this.drifted - (this.liveTime?.partitions.all.size === 0 ? 0 : slack);
  }

  /** At the first event of a batch that has a time, which ends any silence. */
  private wake(): void {
    this.isBetweenBatches = false;
    this.drifted = NEVER;
    if (this.marked === undefined) for (const view of this.views) view.moveTo(view.watermark, NEVER);
  }
}
