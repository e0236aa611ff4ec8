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

/** The lines that say why a folder is refused. Undefined for any other error. */
export function explainRefusal(error: unknown, folder: string): string[] | undefined {
  const afresh = `to start afresh, remove the folder ${folder} or give --state another. Nothing has been changed.`;
  if (error instanceof StateMismatch) {
    const details = error.details.map((line) => `  ${line}`);
    return [`error: the state in ${folder} does not fit: ${error.message}`, ...details, `${error.hint}; or ${afresh}`];
  }
  if (!(error instanceof StateDamage)) return undefined;
  return [`error: the state in ${folder} is damaged: ${error.message}`, `Restore it from a copy; or ${afresh}`];
}
