import type { Copier } from "../operators/collections/copier.js";
/**
 * A source, an operator or a sink that takes part in checkpoints. Each is registered under an id that is the same in
 * every run of the query, and the next run finds its state by that id. A checkpoint has three phases.
 */
export interface Checkpointed<State = unknown> {
  /**
   * First, between two batches, every participant gives its state. The flow goes on afterwards, so whatever may change
   * must be copied. Undefined leaves the state that the last run saved. `isLast`: the flow is ending cleanly.
   */
  prepare(copier: Copier, isLast: boolean): State | undefined;
  /** Then it makes durable the files to which that state refers. */
  sync?(): Promise<void>;
  /** Last, the checkpoint is on disk, and what waited for it may happen: rows are sent, and offsets acknowledged. */
  commit?(state: State): Promise<void> | void;
}
