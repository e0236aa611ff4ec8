import type { Checkpointed } from "../api/checkpointed.js";
import { BlockCopier } from "./copier.js";
import { participantsOf, prepareAll, withStates } from "./participants.js";
import { isExhausted } from "./restore.js";
import type { RunningFlow } from "./running-flow.js";
import type { BeforeEnd, SavedFlow } from "./saved-flow.js";
import type { StateStore } from "./store.js";
/**
 * The end of the last input closes every window. If all rows go to files, the state from just before that is kept, so
 * that a run with more input can take those rows back and go on.
 */
export class Rewind implements Checkpointed<BeforeEnd> {
  /** An earlier run has read all that there is. */
  isOver = false;
  private beforeEnd: BeforeEnd | undefined;

  constructor(
    private readonly store: StateStore,
    private readonly flow: RunningFlow,
    private readonly isHosted: boolean,
  ) {}

  /** Gives the snapshot without its end, if there is more input and the rows that the end gave can be taken back. */
  undoEnd({ beforeEnd, ...earlier }: SavedFlow): SavedFlow | undefined {
    const { files } = this.store;
    if (beforeEnd === undefined || !files.canRewindTo(beforeEnd.files)) return undefined;
    if (this.flow.sources.every(isExhausted)) {
      this.beforeEnd = beforeEnd;
      return undefined;
    }
    files.rewindTo(beforeEnd.files);
    return { ...earlier, ...beforeEnd, closed: false };
  }

  beforeLastEnd(): void {
    const { files, outboxes } = this.store;
    const { program } = this.flow;
    if (files.hasStream || outboxes.size > 0 || this.isHosted || this.isOver || program.propagator === undefined)
      return;
    const states = prepareAll([...participantsOf(program), ["files", files]], new BlockCopier(), false);
    this.beforeEnd = withStates<BeforeEnd>({}, states);
  }

  prepare(): BeforeEnd | undefined {
    return this.beforeEnd;
  }
}
