import type { Copier } from "./collections/copier.js";
import type { DerivedRow, FlowContext, LateReport } from "./context.js";
import type { StopReport } from "./stop-report.js";
import type { StreamTime } from "./watermarks/progress.js";
import { type Progress, restoreWatermarks, type SavedWatermarks, saveWatermarks } from "./watermarks/progress.js";

/** A step that keeps state. It gives its rows in time order, and is itself the Progress of those rows. */
export abstract class Operator implements Progress {
  watermark = Number.NEGATIVE_INFINITY;
  idleWatermark = Number.NEGATIVE_INFINITY;
  streams: readonly StreamTime[] = [];
  /** Set by a stop, after which its watermarks no longer say that its rows are complete. */
  isInterrupted = false;
  /** It holds no rows, only their totals. */
  readonly keepsOnlyTotals: boolean = false;
  protected inputs: readonly Progress[] = [];
  protected readonly stopReport: StopReport;
  protected readonly late: LateReport;
  private readonly derived: DerivedRow;
  /** How far each input had come at a stop. */
  private reachedAtStop: readonly number[] = [];

  constructor(
    readonly name: string,
    protected readonly flow: FlowContext,
  ) {
    this.late = flow.late(name);
    this.stopReport = flow.stopReport(name);
    this.derived = flow.derived;
  }

  follow(inputs: readonly Progress[]): void {
    this.inputs = inputs;
    this.streams = [...new Set(inputs.flatMap(({ streams }) => streams))];
  }

  /** Some of its rows come from a source with no other step that keeps state between. */
  get followsSource(): boolean {
    return this.inputs.some((input) => !(input instanceof Operator));
  }

  /** Called many times a second, unless every source is a file. */
  tick?(): void;

  slackFor(): undefined {
    return undefined;
  }

  /** An event of this stream before this time would be late here. */
  lateBefore(stream: StreamTime): number {
    const { closedUntil } = this;
    const canBeLate = this.inputs.some((input) => input.streams.includes(stream) && input.watermark < closedUntil);
    return canBeLate ? closedUntil : Number.NEGATIVE_INFINITY;
  }

  /** The time before which a row of its input is late. */
  protected get closedUntil(): number {
    return this.watermark;
  }

  prepare(_: Copier): SavedWatermarks {
    return saveWatermarks(this);
  }

  /** The operator must not have had an event yet. */
  restore(saved: SavedWatermarks): void {
    Object.assign(this, restoreWatermarks(saved));
  }

  /** A stop is about to end its inputs early. Until this returns, their watermarks say how far they really came. */
  interrupt(): void {
    this.isInterrupted = true;
    this.reachedAtStop = this.inputs.map(({ idleWatermark }) => idleWatermark);
  }

  /** Whether a stop ended the input while it could still have brought an event of this time. */
  protected wasCutBefore(time: number, port: number = 0): boolean {
    return this.isInterrupted && time >= (this.reachedAtStop[port] as number);
  }

  /** Tells whatever reports a bad value which row it is in. */
  protected beginRow(time: number): void {
    this.derived.time = time;
    this.derived.count++;
  }

  /** Does a bounded piece of what its inputs' progress allows. Gives about how many rows that was; 0 if nothing was due. */
  abstract step(): number;

  /** How many things it holds. */
  abstract readonly size: number;

  abstract explainSize(): { held: string; hint: string };
}

export const WAITING_HINT =
  "they wait for time to reach them, so look for an input that is stalled, out of order or has a stray time";

/** About how many rows an operator gives before the others, and the output, get a turn. */
export const WORK_PER_STEP = 256;
