import { NIL } from "../collections/slots.js";
import type { Thread } from "./threads.js";
import { NO_THREADS } from "./threads.js";

/**
 * The search for the match that begins at one row. Attempts whose threads have come to be the same follow one leader,
 * which steps for them all. They stay apart only in when WITHIN ends them, and in what they had matched before.
 */
export class Attempt {
  /** How many attempts that are still wanted go by this one's threads. */
  members = 1;
  /** The place after the row at which the attempt had more threads than the limit, or NIL. */
  overflowedAt = NIL;
  private follows: Attempt | undefined = undefined;
  private followsFrom = 0;

  /** `ownEnd` is the place after the preferred match that its own threads have found, or NIL. */
  constructor(
    readonly start: number,
    public threads: readonly Thread[],
    public ownEnd: number,
  ) {}

  get leader(): Attempt {
    let leader: Attempt = this;
    while (leader.follows !== undefined) leader = leader.follows;
    return leader;
  }

  /** The place after its preferred match so far, or NIL. A thread that outlives a match is preferred to that match. */
  get end(): number {
    let end = this.ownEnd;
    for (let each: Attempt = this; each.follows !== undefined; each = each.follows)
      if (each.follows.ownEnd > each.followsFrom) end = each.follows.ownEnd;
    return end;
  }

  /** Both have read the rows before `place`. */
  follow(leader: Attempt, place: number): void {
    this.follows = leader;
    this.followsFrom = place;
    this.threads = NO_THREADS;
    leader.members += this.members;
  }

  abandon(): void {
    const { leader } = this;
    if (--leader.members === 0) leader.threads = NO_THREADS;
  }
}
