/** Sound state that this run cannot take up. */
export class StateMismatch extends Error {
  constructor(
    problem: string,
    /** What would make it fit. */
    readonly hint: string,
    readonly details: readonly string[] = [],
  ) {
    super(problem);
  }
}

/** A file of the state is not as it was written. */
export class StateDamage extends Error {}
