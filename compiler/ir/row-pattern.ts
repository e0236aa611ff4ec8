// What follows from a compiled row pattern, and from what its conditions read.

import type { Automaton } from "../../runtime/operators/match/shape.js";
import { ACCEPT } from "../../runtime/operators/match/shape.js";
import type { Navigation, VariableSet } from "./plan.js";

/** The set that has every variable. */
export const ALL_VARIABLES: VariableSet = -1;

export function hasVariable(set: VariableSet, variable: number): boolean {
  return (set & (1 << variable)) !== 0;
}

/** Whether, in the condition of this variable, the navigation starts from the row that is being tested. */
export function isFromCurrentRow(
  { variables, end, offset }: Omit<Navigation, "column" | "argument">,
  variable: number,
): boolean {
  return end === "last" && offset === 0 && hasVariable(variables, variable);
}

/** The fewest rows that a match can have before one of these variables'. */
export function leastRowsBefore({ first, variables, follows }: Automaton, set: VariableSet): number {
  const distances = new Map(first.map((state) => [state, 0]));
  for (const [state, distance] of distances) {
    if (state === ACCEPT) continue;
    if (hasVariable(set, variables[state] as number)) return distance;
    for (const next of follows[state] ?? []) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  return Number.POSITIVE_INFINITY;
}

/** Whether every match has a row of one of these variables. */
export function alwaysHas({ first, variables, follows }: Automaton, set: VariableSet): boolean {
  const reached = new Set(first);
  for (const state of reached) {
    if (state === ACCEPT) return false;
    if (!hasVariable(set, variables[state] as number)) for (const next of follows[state] ?? []) reached.add(next);
  }
  return true;
}

export function alwaysBeginsWith({ first, variables }: Automaton, set: VariableSet): boolean {
  return first.every((state) => state !== ACCEPT && hasVariable(set, variables[state] as number));
}

export function alwaysEndsWith({ first, variables, follows }: Automaton, set: VariableSet): boolean {
  const isLast = (state: number): boolean => follows[state]?.includes(ACCEPT) === true;
  return !first.includes(ACCEPT) && variables.every((variable, state) => !isLast(state) || hasVariable(set, variable));
}
