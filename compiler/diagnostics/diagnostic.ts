import { type Dialect, PRESENT } from "../language/dialect.js";
import { MAX_ERRORS } from "../language/limits.js";

/** Offsets into the script. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Diagnostic {
  readonly severity: "error" | "warning";
  /** A stable name for the kind of problem, such as `unknown-column`. */
  readonly code: string;
  readonly message: string;
  /** The likely hint. */
  readonly hint?: string;
  /** Absent if the problem is not in the script. */
  readonly span?: Span;
  /** Line and column count from 1; the column counts code points. */
  readonly line?: number;
  readonly column?: number;
}

/** Thrown to abandon a script that has too many errors to be worth reading on. */
export class TooManyErrors extends Error {}

/** Collects problems, so that all the independent ones are told at once. */
export class Diagnostics {
  private readonly found: Diagnostic[] = [];
  errorCount = 0;

  constructor(
    readonly script: string,
    readonly dialect: Dialect = PRESENT,
  ) {}

  /** Returns undefined, which stands for "already reported" throughout the checker. */
  error(code: string, span: Span | undefined, message: string, hint?: string): undefined {
    this.found.push({ severity: "error", code, message, hint, span });
    if (++this.errorCount >= MAX_ERRORS) throw new TooManyErrors();
    return undefined;
  }

  warn(code: string, span: Span | undefined, message: string, hint?: string): void {
    if (this.found.length - this.errorCount < MAX_ERRORS) {
      this.found.push({ severity: "warning", code, message, hint, span });
    }
  }

  textOf({ start, end }: Span): string {
    return this.script.slice(start, end);
  }

  /** In the order of the script. */
  all(): Diagnostic[] {
    return this.found
      .toSorted((a, b) => (a.span?.start ?? -1) - (b.span?.start ?? -1))
      .map((diagnostic) => ({ ...diagnostic, ...(diagnostic.span && this.locate(diagnostic.span.start)) }));
  }

  private locate(offset: number): { line: number; column: number } {
    const lines = this.script.slice(0, offset).split("\n");
    return { line: lines.length, column: [...(lines.at(-1) ?? "").replace(/^\ufeff/, "")].length + 1 };
  }
}
