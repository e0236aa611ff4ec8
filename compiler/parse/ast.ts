import type { Type } from "../../runtime/core/values/type.js";
import type { JoinType } from "../../runtime/operators/joins/window-join.js";
import type { Span } from "../diagnostics/diagnostic.js";

/** A name, already folded, or the value of a string literal. */
export interface Text {
  readonly value: string;
  readonly span: Span;
  /** Where the value has a backspace that was written `\b`, which in a pattern is a word boundary. */
  readonly backspaces?: readonly number[];
}

export type BinaryOperator =
  | "*"
  | "/"
  | "%"
  | "+"
  | "-"
  | "||"
  | "<"
  | "<="
  | ">"
  | ">="
  | "="
  | "!="
  | "^"
  | "SIMILAR TO"
  | "@>"
  | "<@"
  | "&&"
  | MatchOperator
  | `IS ${"" | "NOT "}DISTINCT FROM`
  | "AT TIME ZONE"
  | ArrowOperator;
export type ArrowOperator = "->" | "->>" | "#>" | "#>>";
export type MatchOperator = "~" | "~*" | "!~" | "!~*";
export type TruthTest = `IS ${"" | "NOT "}${"TRUE" | "FALSE" | "UNKNOWN"}`;

export type Expression = { readonly span: Span } & (
  | { readonly kind: "number"; readonly text: string }
  | ({ readonly kind: "string" } & Text)
  | { readonly kind: "time"; readonly value: string }
  | { readonly kind: "interval"; readonly amount: Expression; readonly unit: TimeUnit }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "null" }
  | {
      readonly kind: "column";
      readonly qualifier: Text | null;
      readonly name: Text;
      /** The name in the letter case in which it was typed, should the qualifier be a struct. */
      readonly asField?: Text;
    }
  | { readonly kind: "attribute"; readonly name: Text }
  | {
      readonly kind: "call";
      readonly name: Text;
      readonly args: readonly Expression[];
      readonly star: boolean;
      readonly distinct: boolean;
      /** The ORDER BY after the arguments. */
      readonly order: readonly SortKey[];
      /** The ORDER BY of WITHIN GROUP. */
      readonly within: readonly SortKey[];
      readonly ignoreNulls: boolean;
      readonly filter: Expression | null;
      readonly over: WindowSpec | null;
    }
  | { readonly kind: "subquery"; readonly exists: boolean; readonly query: QueryExpression }
  /** A comparison with ANY or ALL of a query's rows. `IN (SELECT ...)` is `= ANY`. */
  | {
      readonly kind: "quantified";
      readonly operand: Expression;
      readonly operator: BinaryOperator;
      readonly all: boolean;
      readonly query: QueryExpression;
    }
  | {
      readonly kind: "cast";
      readonly operand: Expression;
      readonly type: Type;
      /** It is TRY_CAST. */
      readonly quiet?: true;
      /** The type was written as a TIMESTAMP WITH TIME ZONE. */
      readonly zoned?: true;
    }
  | {
      readonly kind: "case";
      readonly subject: Expression | null;
      readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
      readonly otherwise: Expression | null;
    }
  | {
      readonly kind: "predicate";
      readonly operator: "IN" | "BETWEEN" | "LIKE" | "ILIKE";
      readonly negated: boolean;
      readonly operand: Expression;
      readonly args: readonly Expression[];
    }
  | { readonly kind: "list"; readonly items: readonly Expression[] }
  /** `(a, b)` has no names. */
  | { readonly kind: "struct"; readonly names: readonly Text[] | null; readonly values: readonly Expression[] }
  | { readonly kind: "map"; readonly keys: readonly Expression[]; readonly values: readonly Expression[] }
  /** The first two names of `a.b.c` are a column with a qualifier, which the checker may find to be a field too. */
  | { readonly kind: "field"; readonly operand: Expression; readonly name: Text }
  | { readonly kind: "subscript"; readonly operand: Expression; readonly index: Expression }
  | {
      readonly kind: "slice";
      readonly operand: Expression;
      readonly from: Expression | null;
      readonly to: Expression | null;
    }
  | { readonly kind: "parentheses"; readonly operand: Expression }
  | { readonly kind: "isNull"; readonly negated: boolean; readonly operand: Expression }
  | { readonly kind: "unary"; readonly operator: "+" | "-" | "NOT" | TruthTest; readonly operand: Expression }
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
  | {
      readonly kind: "star";
      readonly qualifier: Text | null;
      readonly exclude: readonly ExpressionOf<"column">[];
      readonly replace: readonly { readonly expression: Expression; readonly name: Text }[];
    }
  | { readonly kind: "expression"; readonly expression: Expression; readonly alias: Text | null }
);

/** `AS alias (columns)`. */
export interface Names {
  readonly alias: Text | null;
  readonly columns: readonly Text[];
}

export type StreamReference = { readonly span: Span } & (
  | (Names &
      (
        | { readonly kind: "stream"; readonly name: Text }
        | { readonly kind: "file"; readonly path: Text }
        | {
            readonly kind: "function";
            readonly name: Text;
            readonly args: readonly { readonly name: Text | null; readonly value: Expression }[];
          }
        /** Flink's `TABLE(TUMBLE(...))` and its like. */
        | {
            readonly kind: "windowTable";
            readonly name: Text;
            readonly data: StreamReference;
            readonly partition: readonly ExpressionOf<"column">[];
            readonly time: ExpressionOf<"column">;
            readonly lengths: readonly { readonly name: Text | null; readonly length: Interval }[];
          }
        | { readonly kind: "match"; readonly data: StreamReference; readonly clause: MatchClause }
        | { readonly kind: "nested"; readonly query: QueryExpression }
        /** The rows of a union, or of a query in parentheses, that ORDER BY or LIMIT follows. */
        | { readonly kind: "result"; readonly query: QueryExpression }
      ))
  /** Joins in parentheses, or after a comma. */
  | ({ readonly kind: "joined" } & FromClause)
  /** What a SELECT with no FROM reads. */
  | { readonly kind: "oneRow" }
);

export type ReferenceOf<Kind extends StreamReference["kind"]> = Extract<StreamReference, { kind: Kind }>;

export type RowPattern = { readonly span: Span } & (
  | { readonly kind: "variable"; readonly name: Text }
  | { readonly kind: "sequence" | "alternation"; readonly parts: readonly RowPattern[] }
  | {
      readonly kind: "repetition";
      readonly part: RowPattern;
      readonly least: number;
      readonly most: number | null;
      readonly isGreedy: boolean;
    }
);

/** MATCH_RECOGNIZE. */
export interface MatchClause {
  readonly partition: readonly Expression[];
  readonly order: readonly SortKey[];
  readonly measures: readonly { readonly expression: Expression; readonly name: Text }[];
  /** Null for PAST LAST ROW. */
  readonly skip: { readonly to: "next" | "first" | "last"; readonly variable: Text | null } | null;
  readonly pattern: RowPattern;
  readonly within: Interval | null;
  readonly subsets: readonly { readonly name: Text; readonly members: readonly Text[] }[];
  readonly definitions: readonly { readonly name: Text; readonly condition: Expression }[];
  readonly span: Span;
}

export type TimeUnit = "MILLISECOND" | "SECOND" | "MINUTE" | "HOUR" | "DAY" | "WEEK" | "MONTH" | "YEAR";

export interface Interval {
  readonly amount: Expression;
  readonly unit: TimeUnit;
  readonly span: Span;
}

export type WindowShape = { readonly span: Span } & (
  | { readonly kind: "range"; readonly preceding: Interval; readonly following: Interval | null }
  /** TUMBLE has no `every`. */
  | { readonly kind: "hop"; readonly width: Interval; readonly every: Interval | null }
  | { readonly kind: "session"; readonly gap: Interval }
);

export type Window = WindowShape | { readonly kind: "named"; readonly name: Text; readonly span: Span };

export type FrameBound = { readonly span: Span } & (
  | { readonly kind: "current" }
  | { readonly kind: "unbounded"; readonly following: boolean }
  | { readonly kind: "duration"; readonly length: Interval; readonly following: boolean }
  | { readonly kind: "distance"; readonly amount: Expression; readonly following: boolean }
);

export interface Frame {
  readonly kind: "frame";
  readonly units: "ROWS" | "RANGE" | "GROUPS";
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly span: Span;
}

/** What follows the OVER of a call. */
export interface WindowSpec {
  readonly kind: "spec";
  /** The named window that it adds to. */
  readonly base: Text | null;
  readonly partition: readonly Expression[];
  readonly order: readonly SortKey[];
  readonly frame: Frame | null;
  readonly span: Span;
}

/** A cross join has neither `on` nor `using`. */
export interface Join {
  readonly kind: "join";
  readonly type: JoinType;
  readonly asof: boolean;
  readonly right: StreamReference;
  readonly on: Expression | null;
  /** Empty for a natural join. */
  readonly using: readonly Text[] | null;
  readonly over: Window | null;
  readonly span: Span;
}

export interface Unnest extends Names {
  readonly kind: "unnest";
  readonly list: Expression;
  readonly ordinality: boolean;
  /** LEFT JOIN: a row whose list is empty or NULL is kept. */
  readonly outer: boolean;
  /** It was written in the list after SELECT, so a star does not see its column. */
  readonly isSelected?: true;
  readonly span: Span;
}

export interface TimestampBy {
  readonly kind: "timestampBy";
  readonly time: Expression;
  readonly span: Span;
}

export interface FromClause {
  readonly from: StreamReference;
  readonly joins: readonly (Join | Unnest | TimestampBy)[];
}

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface Select extends FromClause {
  readonly kind: "select";
  readonly distinct: boolean;
  readonly distinctOn: readonly Expression[];
  readonly items: readonly SelectItem[];
  readonly where: Expression | null;
  readonly groupBy: readonly Expression[];
  readonly over: Window | null;
  readonly having: Expression | null;
  readonly qualify: Expression | null;
  readonly windows: readonly { readonly name: Text; readonly shape: WindowShape | WindowSpec }[];
  readonly orderBy: readonly SortKey[];
  readonly limit: Text | null;
  readonly offset: Text | null;
  readonly span: Span;
}

export interface SetOperation {
  readonly kind: "setOperation";
  readonly operator: "UNION" | "INTERSECT" | "EXCEPT";
  readonly all: boolean;
  readonly arms: readonly QueryExpression[];
  readonly span: Span;
}

export interface Values {
  readonly kind: "values";
  readonly rows: readonly (readonly Expression[])[];
  readonly span: Span;
}

export interface With {
  readonly kind: "with";
  readonly definitions: readonly {
    readonly name: Text;
    readonly columns: readonly Text[];
    readonly query: QueryExpression;
  }[];
  readonly body: QueryExpression;
  readonly span: Span;
}

export type QueryExpression = Select | SetOperation | Values | With;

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
  /** The statement is CREATE TABLE. */
  readonly table: boolean;
  readonly columns: readonly ColumnDeclaration[];
  readonly local: boolean;
  readonly sourceKind: "FILE" | "NODE" | "SOURCE";
  readonly source: Text;
  readonly format: Text | null;
  readonly properties: readonly Property[];
  readonly span: Span;
}

export interface CreateFunction {
  readonly kind: "createFunction";
  readonly name: Text;
  readonly parameters: readonly Type[];
  readonly result: Type;
  readonly module: Text;
  readonly span: Span;
}

export interface IntoSink {
  readonly spec: Text;
  readonly format: Text | null;
}

/** EMIT CHANGES, or what follows the query of CREATE ALERT. */
export interface Changes {
  readonly kind: "changes" | "alert";
  readonly every: Interval | null;
  /** An alert's FOR. */
  readonly wait: Interval | null;
  readonly keep: Interval | null;
  readonly span: Span;
}

/** A SELECT that starts a flow. */
export interface Query {
  readonly select: QueryExpression;
  readonly changes: Changes | null;
  readonly into: IntoSink | null;
}

export type Statement =
  | CreateStream
  | CreateFunction
  | ({ readonly span: Span } & (
      | ({ readonly kind: "query" } & Query)
      | ({ readonly kind: "createStreamAs"; readonly name: Text } & Query)
      | { readonly kind: "dropStream" | "dropAlert"; readonly name: Text }
      | { readonly kind: "dropFlow"; readonly id: Text }
      | { readonly kind: "show"; readonly what: "STREAMS" | "FUNCTIONS" | "FLOWS" | "ALERTS" }
      | { readonly kind: "describe"; readonly name: Text }
      | { readonly kind: "describeQuery"; readonly select: QueryExpression; readonly changes: Changes | null }
      | { readonly kind: "explain"; readonly statement: Statement }
      | { readonly kind: "set"; readonly key: string; readonly value: string }
      /** A CREATE that did not parse. Uses of its name are not errors of their own. */
      | { readonly kind: "brokenStream" | "brokenFunction"; readonly name: string }
    ));
