// Lays out a plan as a history of commits is laid out: a line for each step, and the edges in lanes beside them.
// That stays readable with hundreds of steps and long titles, where boxes in layers would not.
import type { StepReport } from "../runtime/engine/metrics/report.js";

export interface Edge {
  readonly from: number;
  readonly to: number;
  /** The lane in which it passes the steps between. */
  readonly via: number;
}

export interface Layout {
  /** By the step's id. */
  readonly lanes: ReadonlyMap<number, number>;
  readonly edges: readonly Edge[];
}

export function layOut(steps: readonly StepReport[]): Layout {
  const readers = new Map<number, number[]>(steps.map(({ id }) => [id, []]));
  for (const { id, inputs } of steps) for (const input of new Set(inputs)) readers.get(input)?.push(id);

  const lanes = new Map<number, number>();
  const edges: Edge[] = [];
  /** For each lane, the steps that its edges have still to reach. */
  const bound: number[][] = [];
  for (const { id } of steps) {
    const endsOnlyAt = (step: number | undefined): number =>
      bound.findIndex((targets) => targets.length === 1 && targets[0] === step);
    const candidates = [endsOnlyAt(id), bound.findIndex((targets) => targets.length === 0), bound.length];
    const lane = candidates.find((candidate) => candidate >= 0) as number;
    for (const [at, targets] of bound.entries()) bound[at] = targets.filter((target) => target !== id);
    lanes.set(id, lane);

    // The arms of a union share one lane, however many they are.
    const targets = readers.get(id) ?? [];
    const shared = targets.length === 1 && targets[0] !== id + 1 ? endsOnlyAt(targets[0]) : -1;
    bound[lane] = shared < 0 ? targets : [];
    for (const to of targets) edges.push({ from: id, to, via: shared < 0 ? lane : shared });
  }
  return { lanes, edges };
}
