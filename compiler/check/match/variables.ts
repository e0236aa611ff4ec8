import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { VariableSet } from "../../ir/plan.js";
import { MAX_PATTERN_VARIABLES } from "../../language/limits.js";
import type { MatchClause, RowPattern, Text } from "../../parse/ast.js";
import { quoteName } from "../../parse/words.js";

/** The names that a MATCH_RECOGNIZE clause gives to rows: its pattern's variables, and the unions of SUBSET. */
export class PatternVariables {
  /** As the pattern first spells each, which is what CLASSIFIER() gives. */
  readonly spellings: string[] = [];
  private readonly indexes = new Map<string, number>();
  private readonly sets = new Map<string, VariableSet>();

  constructor(
    { pattern, subsets }: MatchClause,
    private readonly diagnostics: Diagnostics,
  ) {
    this.collect(pattern);
    for (const { name, members } of subsets) {
      const set = members.reduce((all, member) => all | (1 << (this.primary(member) ?? 0)), 0);
      if (this.sets.has(name.value))
        diagnostics.error("duplicate-name", name.span, `there is already a pattern variable ${quoteName(name.value)}`);
      else this.sets.set(name.value, set);
    }
  }

  indexOf(name: string): number {
    return this.indexes.get(name) as number;
  }

  find(name: string): VariableSet | undefined {
    return this.sets.get(name);
  }

  /** `find`, with an error. */
  resolve(name: Text): VariableSet | undefined {
    return this.sets.get(name.value) ?? this.reportUnknown(name, this.sets.keys());
  }

  /** The index of a variable that must be in the pattern itself. */
  primary(name: Text): number | undefined {
    return this.indexes.get(name.value) ?? this.reportUnknown(name, this.indexes.keys());
  }

  private reportUnknown({ value, span }: Text, known: Iterable<string>): undefined {
    const hint = suggest(value, new Set(known), "variables", quoteName);
    return this.diagnostics.error("unknown-variable", span, `the pattern has no variable ${quoteName(value)}`, hint);
  }

  private collect(pattern: RowPattern): void {
    const { diagnostics, indexes } = this;
    if (pattern.kind === "repetition") {
      if (pattern.most !== null && pattern.most < pattern.least)
        diagnostics.error("bad-pattern", pattern.span, "in {n,m}, m cannot be less than n");
      this.collect(pattern.part);
    } else if (pattern.kind !== "variable") {
      for (const part of pattern.parts) this.collect(part);
    } else if (!indexes.has(pattern.name.value)) {
      const { value, span } = pattern.name;
      if (indexes.size === MAX_PATTERN_VARIABLES)
        diagnostics.error("limit", span, `a pattern has at most ${MAX_PATTERN_VARIABLES} different variables`);
      const typed = diagnostics.textOf(span);
      this.spellings.push(typed.startsWith('"') ? value : typed);
      this.sets.set(value, 1 << indexes.size);
      indexes.set(value, indexes.size);
    }
  }
}
