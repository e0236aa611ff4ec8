// How generated code reports a bad value, and what then happens to its row.
import type { Fault } from "./fault.js";

export const REJECTED = "rejected the row";

/** What a rejection throws. There is only one, since making an Error is slow. */
const ROW_REJECTED = Symbol("row rejected");

/** Ends the `try` around each row in generated code. */
export function skipRejected(thrown: unknown): void {
  if (thrown !== ROW_REJECTED) throw thrown;
}

export interface Faults {
  /** A bad value here becomes NULL. */
  orNull(subject: string, outcome?: string): Fault<null>;
  /** A bad value here rejects the row, by a throw that `skipRejected` takes. */
  orReject(subject: string): Fault<never>;
  /** A fault here rejects the event, and the caller moves on by itself, which is far cheaper than a throw. */
  orSkip(subject: string): Fault<null>;
}

export function faultsTo(
  reporter: (subject: string, outcome: string) => (problem: string, hint: string) => null,
): Faults {
  const orNull = (subject: string, outcome: string = "gave NULL"): Fault<null> => ({
    raise: reporter(subject, outcome),
    absent: () => null,
  });
  return {
    orNull,
    orSkip: (subject) => orNull(subject, REJECTED),
    orReject(subject: string): Fault<never> {
      const report = reporter(subject, REJECTED);
      const raise = (problem: string, hint: string): never => {
        report(problem, hint);
        throw ROW_REJECTED;
      };
      return { raise, absent: () => raise("NULL where the type is NOT NULL", "Drop NOT NULL to keep such rows.") };
    },
  };
}

/** For the first reading of a file, whose faults the second will report. */
export const UNREPORTED: Faults = faultsTo(() => () => null);
