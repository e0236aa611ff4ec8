/**
 * A place in a query where a value can go bad. `Fault<null>` reports and gives NULL;
 * `Fault<never>` reports and abandons the row.
 */
export interface Fault<Outcome> {
  raise(problem: string, hint: string): Outcome;
  /** The input holds NULL, which is a fault only where the type is NOT NULL. */
  absent(): Outcome;
}

export function divisionByZero<F>(fault: Fault<F>): F {
  return fault.raise("division by zero", "Leave out such rows with WHERE.");
}
