import { MIB } from "../../core/limits.js";

const MOST_EVENTS = 250_000;
const MOST_BYTES = 64 * MIB;
/** Steps are merged up to these sizes, so that there are few. */
const STEPS = 32;
const STEP_MILLIS = 100;

interface Step {
  /** The stream's time before it. */
  time: number;
  /** The totals at its start. */
  readonly events: number;
  readonly bytes: number;
  /** The step ends when the flow has waited for input for this long in all. */
  readonly until: number;
}

/**
 * Reads a backlog as far ahead of the watermark as memory allows. The events are not buffered: they go into their
 * windows at once, and it is the watermark that is delayed, until enough more has been read or the source has paused.
 */
export class Lookahead {
  readonly mostEvents: number;
  private readonly mostBytes: number;
  private steps: Step[] = [];
  private events = 0;
  private bytes = 0;

  /** A small heap has less to spare. */
  constructor(heapLimit: number) {
    this.mostEvents = Math.min(MOST_EVENTS, Math.floor(heapLimit / 1024));
    this.mostBytes = Math.min(MOST_BYTES, heapLimit / 8);
  }

  /** The watermark must stay before this. */
  get limit(): number {
    return this.steps.reduce((least, { time }) => Math.min(least, time), Number.POSITIVE_INFINITY);
  }

  /** A batch of a backlog is about to be counted. */
  hold(time: number, until: number): void {
    const { events, bytes } = this;
    const last = this.steps.at(-1);
    if (last !== undefined && until - last.until < STEP_MILLIS && this.shareReadSince(last) < 1 / STEPS) {
      last.time = Math.min(last.time, time);
    } else {
      this.steps.push({ time, events, bytes, until });
    }
  }

  count(events: number, bytes: number): void {
    this.events += events;
    this.bytes += bytes;
  }

  /** Drops the steps that are far enough back, or have ended now that the flow has waited for so long in all. */
  release(waited: number): void {
    if (this.steps.length === 0) return;
    this.steps = this.steps.filter((step) => step.until > waited && this.shareReadSince(step) < 1);
  }

  private shareReadSince({ events, bytes }: Step): number {
    return Math.max((this.events - events) / this.mostEvents, (this.bytes - bytes) / this.mostBytes);
  }
}
