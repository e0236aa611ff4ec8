/** The saved state is undamaged, but this run cannot restore it. */
export class StateMismatch extends Error {
  constructor(
    problem: string,
    /** Tells the user how to make the state fit. */
    readonly hint: string,
    readonly details: readonly string[] = [],
  ) {
    super(problem);
  }
}

/** A file of the state is not as it was written. */
export class StateDamage extends Error {}
