import type { Fault } from "../values/fault.js";

/** What is wrong with an argument: a compile error if that is a constant, and otherwise a bad value. */
export class Problem {
  constructor(
    readonly argument: number,
    readonly message: string,
    readonly hint: string,
  ) {}

  raise<F>(fault: Fault<F>): F {
    return fault.raise(this.message, `${this.hint.charAt(0).toUpperCase()}${this.hint.slice(1)}.`);
  }
}
