import { printableLine } from "../../../runtime/core/printable.js";
import type { Settings } from "../../../runtime/core/settings.js";
import type { Diagnostics, Span } from "../../diagnostics/diagnostic.js";
import { type Sql, sql, token } from "./sql/fragment.js";
import { Names } from "./sql/names.js";
import { itemLines } from "./sql/select.js";

/** A connector's options. Those that are undefined are left out. */
export type Options = Readonly<Record<string, string | undefined>>;

/** Reports that a part cannot be translated, or that its translation differs on bad values. */
export interface ProblemReporter {
  /** Gives a stand-in, so that the translation can go on to find the other errors. */
  refuse(message: string, hint?: string): Sql;
  /** Each message is given once in a script. */
  warn(message: string, hint?: string): void;
}

/** The Flink SQL script, as it is being written. */
export class Job {
  private readonly definitions: string[] = [];
  private readonly inserts: string[] = [];
  private readonly names = new Names();
  private readonly said = new Set<string>();
  private readonly warnings: [span: Span | undefined, message: string, hint: string | undefined][] = [];
  private remarks: readonly string[] = [];
  /** The place of the step in hand, which stands for any part of it that has none. */
  place: Span | undefined;

  /** Relative paths are taken from `folder`. */
  constructor(
    private readonly diagnostics: Diagnostics,
    readonly folder: string,
    readonly settings: Settings,
    readonly hasJoin: boolean,
  ) {}

  at(own: Span | undefined): ProblemReporter {
    const span = own ?? this.place;
    const isNew = (key: string): boolean => this.said.size < this.said.add(key).size;
    return {
      refuse: (message, hint) => {
        if (isNew(`${span?.start} ${message}`)) this.diagnostics.error("not-in-flink", span, message, hint);
        return token("NULL");
      },
      warn: (message, hint) => {
        if (isNew(message)) this.warnings.push([span, message, hint]);
      },
    };
  }

  /** A comment for above the next definition. */
  remark(...lines: readonly string[]): void {
    this.remarks = [...this.remarks, ...lines];
  }

  table(wish: string, columns: readonly Sql[], options: Options): Sql {
    const table = this.names.fresh(wish);
    const pairs = Object.entries(options).flatMap(([key, value]) =>
      value === undefined ? [] : sql`${key} = ${value}`,
    );
    this.define(`CREATE TEMPORARY TABLE ${table.text} (\n${itemLines(columns)}\n) WITH (\n${itemLines(pairs)}\n)`);
    return table;
  }

  view(wish: string, select: string): Sql {
    const view = this.names.fresh(wish);
    this.define(`CREATE TEMPORARY VIEW ${view.text} AS\n${select}`);
    return view;
  }

  insert(table: Sql, select: string): void {
    this.inserts.push(`INSERT INTO ${table.text}\n${select};`);
  }

  /** All the INSERTs run as one job, which reads each source once. */
  finish(settings: Options): string {
    // How a job would differ is of no interest while there can be none.
    if (this.diagnostics.errorCount === 0)
      for (const warning of this.warnings) this.diagnostics.warn("differs-in-flink", ...warning);
    const sets = Object.entries(settings).flatMap(([key, value]) =>
      value === undefined ? [] : `${sql`SET ${key} = ${value}`.text};`,
    );
    const inserts = this.inserts.length > 1 ? ["EXECUTE STATEMENT SET BEGIN", ...this.inserts, "END;"] : this.inserts;
    const title = "-- Written by rtsqlc for Apache Flink 2.2. Run it with: sql-client.sh -f FILE";
    return `${[title, sets.join("\n"), ...this.definitions, ...inserts].join("\n\n")}\n`;
  }

  private define(statement: string): void {
    this.definitions.push(`${this.remarks.map((line) => `-- ${printableLine(line)}\n`).join("")}${statement};`);
    this.remarks = [];
  }
}
