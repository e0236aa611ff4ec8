import type { Type } from "../../../runtime/core/values/type.js";
import type { Code } from "../../codegen/code.js";
import type { AggregateCall, Expr } from "../../ir/plan.js";
import type { Accumulator, ResultSite, Sample } from "../accumulators.js";
import type { FunctionDefinition } from "../implementation.js";

/** An aggregate that is read off a Tally of its values. Those with one role and one input share the tally. */
export interface MultisetAggregate {
  readonly role: string;
  /** What is tallied, if that is not the call's argument. */
  readonly input?: Expr | undefined;
  /** The tally must be a RankedTally. */
  readonly isRanked?: boolean;
  key(sample: Sample): Code;
  result(tally: Code, group: Code, site: ResultSite): Code;
}

export interface AggregateDefinition extends Omit<FunctionDefinition, "implement" | "patternAt" | "inDoubles"> {
  readonly aliases?: readonly string[];
  /** The values that are numbers are converted to DOUBLE. */
  readonly inDoubles?: boolean;
  /** The result's type, where that is wider than the signature says. */
  widened?(argument: Type): Type;
  /** The second argument is a value of each event, and not a constant. */
  readonly takesPairs?: boolean;
  /** NULL is a value like any other. */
  readonly keepsNull?: boolean;
  /** What DISTINCT does. Absent if it is refused. */
  readonly distinct?: "drops repeats" | "nothing";
  /**
   * What ORDER BY does; absent if it makes no difference. An aggregate that `ranks` takes its argument from WITHIN GROUP,
   * where DESC has it count from the greatest.
   */
  readonly order?: "orders" | "ranks" | "is refused";
  /** `result` is the type of the call. */
  method(result: Type, call: AggregateCall): Accumulator | MultisetAggregate;
}
