import type { Copier } from "./collections/copier.js";
import type { FlowContext } from "./context.js";
import { Operator, WORK_PER_STEP } from "./operator.js";
import type { SavedWatermarks } from "./watermarks/progress.js";

interface SavedValues extends SavedWatermarks {
  readonly given: number;
}

/** Gives the rows of VALUES, of a series, or of a SELECT with no FROM. */
export class Values extends Operator {
  readonly size = 0;
  /** False once LIMIT has left the flow nothing more to give. */
  isWanted: (() => boolean) | undefined;
  private given = 0;
  private stopping: AbortSignal | undefined;

  constructor(
    name: string,
    flow: FlowContext,
    private readonly shape: { readonly count: number },
    private readonly generated: { row(time: number, index: number): void },
  ) {
    super(name, flow);
  }

  /** The tables have been loaded, and so the rows can be looked up in them. */
  start(stopping: AbortSignal): void {
    this.stopping = stopping;
  }

  step(): number {
    const { given, flow } = this;
    const { count } = this.shape;
    if (this.stopping === undefined || this.stopping.aborted) return 0;
    if (this.isWanted?.() === false) this.given = count;
    for (const end = Math.min(count, given + WORK_PER_STEP); this.given < end; this.given++) {
      this.beginRow(flow.now());
      this.generated.row(flow.now(), this.given);
    }
    if (this.given === count) this.watermark = this.idleWatermark = Number.POSITIVE_INFINITY;
    return Math.min(WORK_PER_STEP, this.given - given);
  }

  explainSize(): { held: string; hint: string } {
    return { held: "no row", hint: "look at the steps that read it" };
  }

  override prepare(copier: Copier): SavedValues {
    return { ...super.prepare(copier), given: this.given };
  }

  override restore(saved: SavedValues): void {
    super.restore(saved);
    this.given = saved.given;
  }
}
