// The plan as a flow carries it, for `--explain` and the live view.

import { printableLine } from "../core/printable.js";

export interface StepDefinition {
  /** Steps are numbered from 1, each after its inputs. */
  readonly id: number;
  readonly kind: string;
  readonly inputs: readonly number[];
  /** A title, then details. */
  readonly lines: readonly string[];
  /** The step's rows depend on more than one event. */
  readonly remembers?: true | undefined;
  /** For an output whose rows are a window's groups: the places of the columns that tell the groups apart. */
  readonly keys?: readonly number[] | undefined;
  /** For an output of windows: rows of a group that are further apart in time have a window with no row between them. */
  readonly period?: number | undefined;
}

export function explain(steps: readonly StepDefinition[]): string[] {
  const width = String(steps.length).length;
  const indent = " ".repeat(width + 4);
  return steps.flatMap(({ id, inputs, lines: [title, ...details] }) => {
    const origin = inputs.length === 0 || inputs.join() === String(id - 1) ? "" : `(from ${inputs.join(" and ")}) `;
    const lines = [`${String(id).padStart(width)}. ${origin}${title}`, ...details.map((line) => indent + line)];
    return lines.map(printableLine);
  });
}
