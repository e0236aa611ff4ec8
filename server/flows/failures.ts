import { plural } from "../../runtime/core/printable.js";
import type { FailedFlow } from "../environment/catalog-file.js";

const MOST_KEPT = 100;

export function describeFailure({ reason, restarts }: FailedFlow): string {
  return `has failed${restarts > 0 ? ` after ${plural(restarts, "restart")}` : ""}: ${reason}`;
}

/** The flows that have failed for good. Each stays until it is dropped, so that someone learns of it. */
export class Failures {
  private kept: readonly FailedFlow[];

  constructor(stored: readonly FailedFlow[] = []) {
    this.kept = stored;
  }

  /** In the order in which they failed. */
  get all(): readonly FailedFlow[] {
    return this.kept;
  }

  get(id: number): FailedFlow | undefined {
    return this.kept.find((flow) => flow.id === id);
  }

  add(flow: FailedFlow): void {
    this.kept = [...this.kept, flow].slice(-MOST_KEPT);
  }

  delete(id: number): void {
    this.kept = this.kept.filter((flow) => flow.id !== id);
  }
}
