import { nameKey } from "../../runtime/formats/delimited/header.js";
import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import type { Column } from "../ir/plan.js";
import type { ExpressionOf, Text } from "../parse/ast.js";
import { quoteName } from "../parse/words.js";

export interface Binding {
  /** The stream's name or alias. */
  readonly qualifier: string | null;
  readonly name: string;
  /** Undefined if the column's definition has an error. */
  readonly column: Column | undefined;
  /** `*` leaves it out. `qualified`: so does a name with no qualifier, as for the two columns that USING has merged. */
  readonly hidden?: "starred" | "qualified" | undefined;
  /** The name was made from a file's, which may be written too. */
  readonly isInferred?: true;
}

/** The columns of the queries around a subquery. Each that it reads gets a placeholder. */
export interface OuterScope {
  hasColumn(name: string): boolean;
  hasQualifier(name: string): boolean;
  resolve(node: ExpressionOf<"column">): Column | undefined;
  isPlaceholder(id: number): boolean;
}

/** The columns that an expression can name. */
export class Scope {
  private readonly byName = new Map<string, Binding[]>();

  constructor(
    readonly bindings: readonly Binding[],
    private readonly diagnostics: Diagnostics,
    private readonly options: {
      /** Some stream has errors, so that a name that is missing here may be no mistake. */
      readonly incomplete?: boolean;
      /** Why a name that is valid elsewhere in the query is not valid here. */
      explain?(name: string): string | undefined;
      readonly outer?: OuterScope | undefined;
    } = {},
  ) {
    for (const binding of bindings) {
      const namesakes = this.byName.get(binding.name) ?? [];
      namesakes.push(binding);
      this.byName.set(binding.name, namesakes);
    }
  }

  get incomplete(): boolean {
    return this.options.incomplete ?? false;
  }

  get outer(): OuterScope | undefined {
    return this.options.outer;
  }

  /** What the names of this query and those around it can mean. */
  get names(): Required<Pick<OuterScope, "hasColumn" | "hasQualifier">> {
    return {
      hasColumn: (name) => this.has(name) || this.outer?.hasColumn(name) === true,
      hasQualifier: (name) => this.hasQualifier(name) || (!this.has(name) && this.outer?.hasQualifier(name) === true),
    };
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  qualifierOf(name: string): string | null {
    return this.byName.get(name)?.[0]?.qualifier ?? null;
  }

  /** The columns of one stream, or of all. */
  under(qualifier: Text | null): readonly Binding[] | undefined {
    if (qualifier === null) return this.bindings.filter(({ hidden }) => hidden === undefined);
    const bindings = this.bindings.filter(
      (binding) => binding.qualifier === qualifier.value && binding.hidden !== "starred",
    );
    if (bindings.length > 0) return bindings;
    if (this.incomplete) return undefined;
    const known = new Set(this.bindings.flatMap((binding) => binding.qualifier ?? []));
    const message = `no stream here is called ${quoteName(qualifier.value)}`;
    return this.diagnostics.error(
      "unknown-stream",
      qualifier.span,
      message,
      suggest(qualifier.value, known, "streams", quoteName),
    );
  }

  private hasQualifier(name: string): boolean {
    return this.bindings.some(({ qualifier }) => qualifier === name);
  }

  private matching(qualifier: Text | null, { value }: Text): Binding[] {
    const isMeant = (binding: Binding): boolean =>
      qualifier === null ? binding.hidden !== "qualified" : binding.qualifier === qualifier.value;
    const exact = (this.byName.get(value) ?? []).filter(isMeant);
    if (exact.length > 0 || quoteName(value) === value) return exact;
    return this.bindings.filter(
      (binding) => binding.isInferred && isMeant(binding) && nameKey(binding.name) === nameKey(value),
    );
  }

  /** `resolve`, but with no error. */
  find(qualifier: Text | null, name: Text): Column | undefined {
    const matches = this.matching(qualifier, name);
    return matches.length === 1 ? matches[0]?.column : undefined;
  }

  resolve(qualifier: Text | null, name: Text, span: Span): Column | undefined {
    const matches = this.matching(qualifier, name);
    if (matches.length === 1) return matches[0]?.column;
    const { outer } = this;
    const isOuter =
      qualifier === null
        ? outer?.hasColumn(name.value)
        : !this.hasQualifier(qualifier.value) && outer?.hasQualifier(qualifier.value);
    if (matches.length === 0 && isOuter && !this.incomplete)
      return outer?.resolve({ kind: "column", qualifier, name, span });
    const shown = quoteName(name.value);
    if (matches.length > 1) {
      const choices = new Set(
        matches.flatMap(({ qualifier }) => (qualifier === null ? [] : `${quoteName(qualifier)}.${shown}`)),
      );
      const hint =
        choices.size > 1 ? `write ${[...choices].join(" or ")}` : "give the columns different names, with AS";
      return this.diagnostics.error("ambiguous-column", span, `more than one column is called ${shown}`, hint);
    }
    const reason = this.options.explain?.(name.value);
    const candidates = reason === undefined ? this.under(qualifier) : [];
    if (candidates === undefined || this.incomplete) return undefined;
    const hint =
      reason ?? suggest(name.value, new Set(candidates.map((binding) => binding.name)), "columns", quoteName);
    const quoted =
      this.diagnostics.textOf(span).startsWith('"') && !hint?.startsWith("did")
        ? "; a string takes 'single quotes'"
        : "";
    return this.diagnostics.error("unknown-column", span, `there is no column ${shown}`, hint && hint + quoted);
  }
}
