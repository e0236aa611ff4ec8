// What the compiler tells a MATCH_RECOGNIZE step. A set of the pattern's variables is a number with a bit for each.

import type { Aggregation } from "../aggregates/aggregator.js";
import type { Columns } from "../collections/saved.js";

/** Ends a list of states where the match may end. Whatever the pattern prefers less than that is left out. */
export const ACCEPT = -1;

/** A state is a place in the pattern that waits for a row. Each list of them is in the order of preference. */
export interface Automaton {
  readonly first: readonly number[];
  /** By state: its variable, and the states that come after it has had its row. */
  readonly variables: readonly number[];
  readonly follows: readonly (readonly number[])[];
}

/** Where the search goes on after a match: `past` it, at its `next` row, or at the `first` or `last` of some variables. */
export interface Skip {
  readonly to: "past" | "next" | "first" | "last";
  readonly variables: number;
}

export interface MatchShape {
  readonly automaton: Automaton;
  readonly skip: Skip;
  /** A match's last row is less than so many milliseconds after its first. */
  readonly within: number | null;
  /** How many rows before a match PREV can reach. */
  readonly behind: number;
  /** The variables whose conditions `holds` must test: once for a row, or once for each partial match. */
  readonly testedByRow: number;
  readonly testedByMatch: number;
  /** The variables whose rows change the registers. */
  readonly recorded: number;
  readonly isNumbered: boolean;
}

/** All that the conditions remember of a partial match. Partial matches share them, so they are never changed. */
export type Registers = readonly unknown[];

/** A `place` is the number of a row in the current partition. */
export interface MatchCode extends Aggregation {
  readonly rows: Columns;
  readonly registers: Registers;
  compare(first: number, second: number): number;
  /** The registers once the row is the variable's. Undefined if a bad value has rejected it. */
  record(variable: number, place: number, registers: Registers): Registers | undefined;
  holds(variable: number, place: number, registers: Registers): boolean;
  /** Adds a row of a match to the aggregates of the measures. Absent if there are none. */
  add?(time: number, place: number): void;
}
