// What one save holds, and the part of it that is the generated program's.

import type { Position } from "../api/source.js";
import { StateMismatch } from "../api/state-errors.js";
import { causeOf } from "../core/errors.js";
import type { FlowProgram } from "../engine/definition.js";
import type { Copier } from "../operators/collections/saved.js";
import { Operator } from "../operators/operator.js";
import type { SavedClock, WatermarkGenerator } from "../operators/watermarks/generator.js";
import type { SavedWatermarks } from "../operators/watermarks/progress.js";
import type { SavedReceipts } from "./journal.js";
import type { SavedOutbox } from "./outbox.js";
import type { SavedFile } from "./output-files.js";

const NEVER = Number.NEGATIVE_INFINITY;

export interface SavedSource {
  readonly position?: Position | undefined;
  /** For files: how many pieces have been read, which decides whose turn is next. */
  readonly steps?: number;
  readonly ended?: boolean;
  /** For a table: the version of its file whose bad rows are in `--rejects`. */
  readonly reported?: string | undefined;
}

export interface SavedProgram {
  /** By the input's number. */
  readonly clocks: Readonly<Record<number, SavedClock>>;
  readonly steps: readonly unknown[];
}

/** The flow as it was before the end of its last input closed the windows. */
export interface BeforeEnd extends SavedProgram {
  readonly files: readonly SavedFile[];
}

export interface SavedFlow extends SavedProgram {
  readonly id: string;
  readonly meaning: readonly string[];
  readonly language?: number;
  /** The clock when the first run began, and at this save. */
  readonly started: number;
  readonly now: number;
  /** The flow wrote nothing after it. */
  readonly closed: boolean;
  readonly journal: number;
  /** By the number of a port's first input. */
  readonly receipts?: SavedReceipts | undefined;
  /** By the number of a source's first input. */
  readonly sources: Readonly<Record<number, SavedSource>>;
  readonly files: readonly SavedFile[];
  readonly outboxes: Readonly<Record<string, SavedOutbox>>;
  /** Only if all rows since then have gone to files. */
  readonly beforeEnd?: BeforeEnd | undefined;
}

export function saveProgram({ propagator, stateful = [] }: FlowProgram, copier: Copier): SavedProgram {
  const clocks = [...(propagator?.clocks ?? [])].map(([input, clock]) => [input, clock.save()]);
  return { clocks: Object.fromEntries(clocks), steps: stateful.map((step) => step.save(copier)) };
}

/**
 * An input whose watermark was saved as infinite, and that `hasMore` now, begins anew. So does each step that had ended
 * with it, but for a window of buckets, which still knows its last row. Gives the inputs of the steps that begin anew.
 */
export function restoreProgram(
  { propagator, stateful = [] }: FlowProgram,
  { clocks, steps }: SavedProgram,
  hasMore: (input: number) => boolean,
): number[] {
  const renewed = new Map<WatermarkGenerator, number>();
  for (const [input, clock] of propagator?.clocks ?? []) {
    const saved = clocks[input] as SavedClock;
    if (saved.newest === Number.POSITIVE_INFINITY && hasMore(input)) renewed.set(clock, input);
    else clock.restore(saved);
  }
  const forgotten = new Set<number>();
  try {
    for (const [index, step] of stateful.entries()) {
      const saved = steps[index] as SavedWatermarks & { left: number };
      const inputs = step instanceof Operator ? step.clocks.flatMap((clock) => renewed.get(clock) ?? []) : [];
      if (inputs.length === 0 || saved.firm !== Number.POSITIVE_INFINITY) step.restore(saved);
      else if ("buckets" in saved) step.restore({ ...saved, firm: NEVER, hoped: NEVER });
      else for (const input of inputs) forgotten.add(input);
    }
  } catch (error) {
    throw new StateMismatch(causeOf(error), "Run the flow.js that saved it");
  }
  return [...forgotten];
}
