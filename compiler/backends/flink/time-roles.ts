// What the checker knew of the values that stand for a row's time, which the plan does not keep.

import { roleOf, rolesOf } from "../../check/lowering/time-roles.js";
import type { Relation, Step, TimeRole } from "../../check/relation.js";
import { printExpr } from "../../explain/print-expr.js";
import { canBeNull } from "../../ir/expr.js";
import type { AnalyticNode, RetimeNode } from "../../ir/plan.js";
import { foldExpression } from "../../library/fold-constants.js";

export interface KnownRoles {
  /** Of the new time, beside the old one. */
  ofNewTime(node: RetimeNode): TimeRole | undefined;
  /** For a step that waits for the end of its input: the role of a key that bounds the rows' time. */
  ofKey(node: AnalyticNode): TimeRole | undefined;
}

export function knownRolesIn(relations: readonly Relation[]): KnownRoles {
  const [times, keys] = [new Map<string, TimeRole>(), new Map<number, TimeRole>()];
  const identityOf = ({ time, clock }: Step<RetimeNode>): string => `${clock} ${printExpr(foldExpression(time), true)}`;
  for (const relation of relations) {
    if (relation.kind !== "step") continue;
    const { step, from } = relation;
    if (step.kind === "retime") {
      const [role, other] = [roleOf(step.time, rolesOf(from)), times.get(identityOf(step))];
      const differs = role && other && JSON.stringify(role) !== JSON.stringify(other);
      if (role)
        times.set(
          identityOf(step),
          differs ? { ...role, most: Math.max(role.most, other.most), window: undefined } : role,
        );
    } else if (step.kind === "analytic" && step.mode === "whole") {
      // Rows with a NULL key would be one partition, whatever their times.
      const roles = step.keys.map((key) => (canBeNull(key) ? undefined : roleOf(key, rolesOf(from))));
      const role = roles.find((each) => each?.isWindowed);
      if (role) for (const { column } of step.calls) keys.set(column.id, role);
    }
  }
  return {
    ofNewTime: (node) => times.get(identityOf(node)),
    ofKey: ({ calls }) => keys.get(calls[0]?.column.id ?? 0),
  };
}
