import type { Expression, ExpressionOf } from "../../parse/ast.js";

/** Numbers expressions so that two have one number if they differ only in layout, parentheses and qualifiers. */
export class ExpressionIds {
  private readonly numbers = new Map<string, number>();
  private readonly known = new Map<object, number>();

  /** `identify` gives the same for two names of one column. */
  constructor(private readonly identify: (node: ExpressionOf<"column">) => number | undefined) {}

  of(node: Expression): number {
    if (node.kind === "parentheses") return this.of(node.operand);
    const number = this.known.get(node) ?? this.number(this.spell(node));
    this.known.set(node, number);
    return number;
  }

  /** `a.b` that is no column is a field, as `t.a.b` is. */
  private spell(node: Expression): string {
    const column = node.kind === "column" ? this.identify(node) : undefined;
    if (column !== undefined) return `column ${column}`;
    if (node.kind === "field") return `field ${this.of(node.operand)} ${node.name.value}`;
    if (node.kind === "column" && node.qualifier !== null) {
      const operand = { kind: "column", qualifier: null, name: node.qualifier, span: node.span } as const;
      return this.spell({ kind: "field", operand, name: node.asField ?? node.name, span: node.span });
    }
    return JSON.stringify(node, (key, value) => {
      if (key === "span") return undefined;
      return value !== node && value?.kind !== undefined && "span" in value ? this.of(value) : value;
    });
  }

  private number(text: string): number {
    if (!this.numbers.has(text)) this.numbers.set(text, this.numbers.size);
    return this.numbers.get(text) as number;
  }
}
