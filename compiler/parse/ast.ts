import type { Type } from "../../runtime/values/type.js";
import type { Span } from "../diagnostics/diagnostic.js";

/** A name, already folded, or the value of a string literal. */
export interface Text {
  readonly value: string;
  readonly span: Span;
}

export type BinaryOperator = "*" | "/" | "%" | "+" | "-" | "<" | "<=" | ">" | ">=" | "=" | "!=";

export type Expression = { readonly span: Span } & (
  | { readonly kind: "number"; readonly text: string }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "null" }
  | { readonly kind: "column"; readonly qualifier: Text | null; readonly name: Text }
  | { readonly kind: "attribute"; readonly name: Text }
  | { readonly kind: "call"; readonly name: Text; readonly star: boolean; readonly args: readonly Expression[] }
  | { readonly kind: "parentheses"; readonly operand: Expression }
  | { readonly kind: "isNull"; readonly negated: boolean; readonly operand: Expression }
  | { readonly kind: "unary"; readonly operator: "+" | "-" | "NOT"; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: "logical"; readonly operator: "AND" | "OR"; readonly args: readonly Expression[] }
);

export type ExpressionOf<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

export type SelectItem = { readonly span: Span } & (
  | { readonly kind: "star"; readonly qualifier: Text | null }
  | { readonly kind: "expression"; readonly expression: Expression; readonly alias: Text | null }
);

export type StreamReference = { readonly span: Span; readonly alias: Text | null } & (
  | { readonly kind: "stream"; readonly name: Text }
  | { readonly kind: "nested"; readonly select: Select }
);

export type TimeUnit = "MILLISECOND" | "SECOND" | "MINUTE" | "HOUR" | "DAY" | "WEEK" | "MONTH" | "YEAR";

export interface Interval {
  readonly amount: Expression;
  readonly unit: TimeUnit;
  readonly span: Span;
}

export interface Range {
  readonly kind: "range";
  readonly preceding: Interval;
  readonly following: Interval | null;
  readonly span: Span;
}

export type Window = Range | { readonly kind: "named"; readonly name: Text; readonly span: Span };

export interface Join {
  readonly right: StreamReference;
  readonly on: Expression;
  readonly over: Window;
  readonly span: Span;
}

export interface Select {
  readonly kind: "select";
  readonly items: readonly SelectItem[];
  readonly from: StreamReference;
  readonly joins: readonly Join[];
  readonly where: Expression | null;
  readonly groupBy: readonly ExpressionOf<"column">[];
  readonly over: Window | null;
  readonly having: Expression | null;
  readonly windows: readonly { readonly name: Text; readonly range: Range }[];
  readonly span: Span;
}

export interface ColumnDeclaration {
  readonly name: Text;
  readonly type: Type;
}

export interface Property {
  readonly key: Text;
  readonly value: Text;
}

export interface CreateStream {
  readonly kind: "createStream";
  readonly name: Text;
  readonly columns: readonly ColumnDeclaration[];
  readonly local: boolean;
  readonly sourceKind: "FILE" | "NODE" | "SOURCE";
  readonly source: Text;
  readonly format: Text | null;
  readonly properties: readonly Property[];
  readonly span: Span;
}

export interface IntoSink {
  readonly spec: Text;
  readonly format: Text | null;
}

/** A SELECT that starts a flow. */
export interface Query {
  readonly select: Select;
  readonly into: IntoSink | null;
}

export type Statement =
  | CreateStream
  | ({ readonly span: Span } & (
      | ({ readonly kind: "query" } & Query)
      | ({ readonly kind: "createStreamAs"; readonly name: Text } & Query)
      | { readonly kind: "dropStream"; readonly name: Text }
      | { readonly kind: "dropFlow"; readonly id: Text }
      | { readonly kind: "show"; readonly what: "STREAMS" | "FUNCTIONS" | "FLOWS" }
      | { readonly kind: "describe"; readonly name: Text }
      | { readonly kind: "explain"; readonly statement: Statement }
      | { readonly kind: "set"; readonly key: string; readonly value: string }
      /** A CREATE STREAM that did not parse. Uses of its name are not errors of their own. */
      | { readonly kind: "brokenStream"; readonly name: string }
    ));
