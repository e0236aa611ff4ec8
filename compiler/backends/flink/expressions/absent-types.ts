// The types of which a job has no values, or only the JSON text that a query builds in order to write it.

import type { Type } from "../../../../runtime/core/values/type.js";
import { holdsKind, scalarOf } from "../../../types/type.js";
import type { ProblemReporter } from "../job.js";
import type { Sql } from "../sql/fragment.js";
import { isBuilt } from "../sql/types.js";

const TAKE_APART =
  "of a JSON event, take the fields of a STRUCT column straight after FROM, or read the parts of a STRING with ->>";

/** Undefined if a job can hold values of the type. */
export function refuseAbsentType(type: Type, { refuse }: ProblemReporter): Sql | undefined {
  if (holdsKind(type, "INTERVAL")) {
    const hint =
      "add a constant INTERVAL to a time, compare the difference of two times with one, or calculate with epoch_ms()";
    return refuse("a job has no INTERVAL values", hint);
  }
  if (type.kind !== "LIST" || scalarOf(type).kind !== "DATE") return undefined;
  return refuse("a job has no LIST of DATE", "make it one of TIMESTAMP");
}

/** Undefined if a job can also read values of the type, and calculate with them. `use` is a verb. */
export function refuseUseOf(type: Type, use: string, complaints: ProblemReporter): Sql | undefined {
  if (!isBuilt(type)) return refuseAbsentType(type, complaints);
  const { kind } = scalarOf(type);
  return complaints.refuse(
    `a job cannot ${use} ${type.kind === "LIST" ? `a LIST of ${kind}` : kind === "JSON" ? kind : `a whole ${kind}`}`,
    TAKE_APART,
  );
}
