import type { Type } from "../../../../runtime/core/values/type.js";
import type { Expr } from "../../../ir/plan.js";
import type { Constants } from "../../../library/implementation.js";
import type { ProblemReporter } from "../job.js";
import type { Sql } from "../sql/fragment.js";

/** The SELECT in which an expression is translated: it reports problems, and can name a value. */
export interface Site extends ProblemReporter {
  /** For a value that will be written several times: it gives a name for it, unless it is short. */
  once(value: Sql, wish?: string): Sql;
}

/** A call of an operator or a function, whose arguments have been translated. */
export interface Call extends Site {
  readonly name: string;
  /** As many as the call has. */
  readonly args: readonly [Sql, Sql, Sql, ...Sql[]];
  readonly exprs: readonly [Expr, Expr, ...Expr[]];
  readonly constants: Constants;
  readonly type: Type;
}

/** By the name of the operator or function. No translation may throw in Flink, since that would end the job. */
export type Translations = Readonly<Record<string, (call: Call) => Sql>>;

/** For arguments with which a function that is otherwise translated is not. */
export function refuseUse({ name, refuse }: Call, use: string): Sql {
  return refuse(`Flink has nothing that does what ${name} does ${use}`);
}
