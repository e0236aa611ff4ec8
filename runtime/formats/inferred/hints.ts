import type { Fault } from "../../core/values/fault.js";
import type { Faults } from "../../core/values/faults.js";

/** The usual hints speak of a declaration, which an inferred stream lacks. `advice` says how to get one. */
export function withAdvice<Context extends Faults>(flow: Context, stream: string, advice: string): Context {
  const advised = <Outcome>(subject: string, fault: Fault<Outcome>): Fault<Outcome> =>
    subject.includes(`column ${stream}.`) || subject.endsWith(` of ${stream}`)
      ? { ...fault, raise: (problem, hint) => fault.raise(problem, `${hint} ${advice}`.trim()) }
      : fault;
  return {
    ...flow,
    orNull: (subject, outcome) => advised(subject, flow.orNull(subject, outcome)),
    orSkip: (subject) => advised(subject, flow.orSkip(subject)),
  };
}
