import * as runtime from "../../runtime/index.js";
import { type Code, identifier } from "./code.js";

const JAVASCRIPT = `arguments as async await break case catch class const continue debugger default delete do else enum
  eval export extends false finally for function if implements import in instanceof interface let new null of package
  private protected public return static super switch this throw true try typeof undefined using var void while with
  yield exports module require`.split(/\s+/);
/** The names that the fixed parts of generated code use. */
const FIXED = `flow events error definition connect propagator order operator shape labels totals left right into first
  second rowTime rowGroup rowSlot rowStart rowEnd rowCount rows index addRow ending
  segment rowPlace rowHashes deferred rowVariable storedSlot registers newRegisters`.split(/\s+/);
const RESERVED: ReadonlySet<string> = new Set([...JAVASCRIPT, ...FIXED, ...Object.keys(runtime)]);
const LONGEST = 40;

/** Hands out identifiers that resemble the query's names and never clash. */
export class Names {
  private readonly taken = new Set<string>();
  private readonly counts = new Map<string, number>();

  constructor(private readonly outer?: Names) {}

  /** The names of a nested function. Any outer name that the function uses must have been handed out before. */
  inner(): Names {
    return new Names(this);
  }

  private isTaken(name: string): boolean {
    return this.taken.has(name) || (this.outer?.isTaken(name) ?? RESERVED.has(name));
  }

  fresh(...words: readonly string[]): Code {
    const base = camelCase(words);
    let name = base;
    while (this.isTaken(name)) {
      const count = (this.counts.get(base) ?? 1) + 1;
      this.counts.set(base, count);
      name = `${base}${/\d$/.test(base) ? "_" : ""}${count}`;
    }
    this.taken.add(name);
    return identifier(name);
  }

  /** The last word must be one that no type of the runtime ends in. */
  freshType(...words: readonly string[]): Code {
    const { text } = this.fresh(...words);
    return identifier(text.charAt(0).toUpperCase() + text.slice(1));
  }
}

function camelCase(words: readonly string[]): string {
  const parts = words.flatMap(
    (word) =>
      word
        .slice(0, LONGEST)
        .normalize("NFD")
        .replace(/\p{M}/gu, "")
        .match(/[A-Za-z\d]+/g) ?? [],
  );
  const joined = parts.map((part) => part.charAt(0).toUpperCase() + part.slice(1)).join("");
  // A first letter in lower case keeps clear of globals and of the runtime's types.
  return /^[A-Z]/.test(joined) ? joined.charAt(0).toLowerCase() + joined.slice(1) : `value${joined}`;
}
