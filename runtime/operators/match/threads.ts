// Takes all the ways in which a pattern can go on past one row together, as Pike's matcher does for text.

import type { Value } from "../../core/values/type.js";
import { hashValue } from "../collections/hashes.js";
import type { MatchCode, MatchShape, Registers } from "./shape.js";
import { ACCEPT } from "./shape.js";

/** The most partial matches that one key has at a time. */
export const MAX_THREADS = 10_000;
/** A power of two with room for those, and for what one more thread may add. */
const TABLE_SIZE = 1 << 15;

/** The variables of a partial match's rows, from the last. */
export interface Path {
  readonly variable: number;
  readonly before: Path | undefined;
}

/** A partial match. Two with the same state and registers have the same future, so only the preferred one is kept. */
export interface Thread {
  readonly state: number;
  readonly registers: Registers;
  /** Of the registers. */
  readonly hash: number;
  readonly path: Path | undefined;
}

export const NO_THREADS: readonly Thread[] = [];

function hashOf(registers: Registers): number {
  let hash = 0;
  for (const value of registers) if (typeof value !== "object") hash = hashValue(value as Value, hash);
  return hash;
}

function areSame(a: Registers, b: Registers): boolean {
  return a === b || a.every((value, index) => Object.is(value, b[index]));
}

export function hashOfThreads(threads: readonly Thread[]): number {
  let all = 0;
  for (const { state, hash } of threads) all = (Math.imul(all, 31) + state + hash) | 0;
  return all;
}

export function haveSameFuture(a: readonly Thread[], b: readonly Thread[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    const [one, other] = [a[index] as Thread, b[index] as Thread];
    if (one.state !== other.state || !areSame(one.registers, other.registers)) return false;
  }
  return true;
}

export class Stepper {
  /** The threads of a match that has no row yet. */
  readonly initial: readonly Thread[];
  /** The variables that a match's first row can have, that any other can, and that its last can. */
  readonly starters: number;
  readonly followers: number;
  readonly enders: number;
  readonly matchesEmpty: boolean;
  /** Whether the last step completed a match, and if it was traced, by which path. */
  accepted = false;
  acceptedPath: Path | undefined = undefined;
  /** By slot: the variables that the row may have, and those of them whose test of the row is still to be made. */
  readonly allowed: number[] = [0];
  readonly untested: number[] = [0];
  /** An open hash table of the threads that this step has made: their indexes, and the step that wrote each entry. */
  private readonly indexes = new Int32Array(TABLE_SIZE);
  private readonly stamps = new Float64Array(TABLE_SIZE);
  private stamp = 0;
  /** By state: the thread whose registers are still the first ones, which many partial matches can share. */
  private readonly plain: readonly Thread[];

  constructor(
    private readonly shape: MatchShape,
    private readonly generated: MatchCode,
  ) {
    const { first, variables, follows } = shape.automaton;
    const { registers } = generated;
    const hash = hashOf(registers);
    this.plain = variables.map((_, state) => ({ state, registers, hash, path: undefined }));
    this.initial = first.flatMap((state) => this.plain[state] ?? []);
    const setOf = (states: readonly number[]): number =>
      states.reduce((set, state) => (state === ACCEPT ? set : set | (1 << (variables[state] as number))), 0);
    this.starters = setOf(first);
    this.followers = setOf(follows.flat());
    this.enders = setOf(follows.flatMap((next, state) => (next.includes(ACCEPT) ? state : [])));
    this.matchesEmpty = first.includes(ACCEPT);
  }

  /** The threads after a row, in the order of preference. It gives up once they are more than MAX_THREADS. */
  step(threads: readonly Thread[], place: number, slot: number, isTraced: boolean): readonly Thread[] {
    const { shape, generated } = this;
    const { variables, follows } = shape.automaton;
    let next: Thread[] | undefined;
    this.stamp++;
    this.accepted = false;
    for (const thread of threads) {
      const variable = variables[thread.state] as number;
      const bit = 1 << variable;
      if (!this.allows(variable, place, slot)) continue;
      const registers = shape.recorded & bit ? generated.record(variable, place, thread.registers) : thread.registers;
      if (registers === undefined || (shape.testedByMatch & bit && !generated.holds(variable, place, registers)))
        continue;
      const hash = registers === thread.registers ? thread.hash : hashOf(registers);
      const path = isTraced ? { variable, before: thread.path } : undefined;
      const isPlain = !isTraced && registers === generated.registers;
      for (const state of follows[thread.state] as number[]) {
        if (state === ACCEPT) {
          this.accepted = true;
          this.acceptedPath = path;
          return next ?? NO_THREADS;
        }
        if (!this.isNew(state, registers, hash, next ?? NO_THREADS)) continue;
        const made = isPlain ? (this.plain[state] as Thread) : { state, registers, hash, path };
        if (next === undefined) next = [made];
        else if (next.push(made) > MAX_THREADS) return next;
      }
    }
    return next ?? NO_THREADS;
  }

  private allows(variable: number, place: number, slot: number): boolean {
    const { allowed, untested, generated } = this;
    const bit = 1 << variable;
    if ((untested[slot] as number) & bit) {
      (untested[slot] as number) ^= bit;
      if (!generated.holds(variable, place, generated.registers)) (allowed[slot] as number) &= ~bit;
    }
    return ((allowed[slot] as number) & bit) !== 0;
  }

  /** If there is no such thread, it must be the next to be added. */
  private isNew(state: number, registers: Registers, hash: number, threads: readonly Thread[]): boolean {
    const { indexes, stamps, stamp } = this;
    let entry = (hash + state) & (TABLE_SIZE - 1);
    for (; stamps[entry] === stamp; entry = (entry + 1) & (TABLE_SIZE - 1)) {
      const other = threads[indexes[entry] as number] as Thread;
      if (other.state === state && areSame(other.registers, registers)) return false;
    }
    stamps[entry] = stamp;
    indexes[entry] = threads.length;
    return true;
  }
}
