// Counts and reports the windows and the events that a stop has left incomplete.

import { plural } from "../core/printable.js";
import { timestampToIso } from "../core/values/timestamp.js";
import type { StopReport } from "../operators/stop-report.js";
import { waitingRejectLine, whereKept } from "./data-errors/rejects.js";

type Window = readonly [start: number, end: number];

interface Step {
  readonly name: string;
  withheld: number;
  windows: number;
  /** The windows that end first and last. */
  first?: Window;
  last?: Window;
}

export class StopSummary {
  private readonly steps: Step[] = [];

  constructor(
    /** The file of `--rejects`. */
    private readonly rejects: string | undefined,
    private readonly keep: (line: string) => void,
  ) {}

  reportFor(name: string): StopReport {
    const step: Step = { name, withheld: 0, windows: 0 };
    // Operators are made from the last to the first.
    this.steps.unshift(step);
    return {
      cutShort(start, end): void {
        step.windows++;
        step.last = [start, end];
        step.first ??= step.last;
      },
      withheld: (event): void => {
        step.withheld++;
        if (this.rejects !== undefined) this.keep(waitingRejectLine(name, event));
      },
    };
  }

  lines(): string[] {
    return this.steps.flatMap((step) => {
      const what = step.withheld > 0 ? this.describeWithheld(step) : describeWindows(step);
      return what === undefined ? [] : `stopped: ${step.name}: ${what}`;
    });
  }

  private describeWithheld({ withheld }: Step): string {
    return `${plural(withheld, "event")} not given as unmatched, since a partner could still have come${whereKept(this.rejects)}`;
  }
}

function describeWindows({ windows, first, last }: Step): string | undefined {
  if (first === undefined || last === undefined) return undefined;
  const span = ([start, end]: Window): string => `from ${timestampToIso(start)} to ${timestampToIso(end)}`;
  if (windows === 1) return `the window ${span(first)} was cut short`;
  return `${windows} windows were cut short: the first is ${span(first)}, and the last ${span(last)}`;
}
