// For the shell and the server, where statements come one at a time and what they define outlives them.

import type { Settings } from "../../runtime/core/settings.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import { Catalog, type Flow } from "../check/catalog.js";
import { checkStatement } from "../check/index.js";
import type { Relation } from "../check/relation.js";
import { applySetting, flowSettings } from "../check/settings.js";
import { FileStreams, type InferredFiles, statementsOf } from "../check/streams/inferred-files.js";
import { type Diagnostic, Diagnostics, TooManyErrors } from "../diagnostics/diagnostic.js";
import { renderDiagnostic } from "../diagnostics/render.js";
import type { UserFunction } from "../ir/plan.js";
import { type Dialect, PRESENT } from "../language/dialect.js";
import { readAsFormerly } from "../migration/former-reading.js";
import type { Statement } from "../parse/ast.js";
import { parse } from "../parse/index.js";
import { listingOf } from "../plan/listing.js";

const FILENAME = "rtsql";

/** The definitions that earlier statements have made. */
export interface SessionCatalog {
  readonly streams: ReadonlyMap<string, Relation>;
  /** The streams as release 0.1.0 read them. */
  readonly formerStreams: ReadonlyMap<string, Relation>;
  readonly functions: ReadonlyMap<string, UserFunction>;
  readonly flows: readonly Flow[];
  /** No two columns may have one id, whichever statements made them. */
  readonly lastColumn: number;
  /** What has been inferred of the files that the statement names. */
  readonly files?: InferredFiles | undefined;
}

/** One statement, and the line of the user's script on which it begins. */
export class StatementText {
  constructor(
    readonly text: string,
    private readonly line: number = 1,
  ) {}

  render(diagnostics: readonly Diagnostic[]): string {
    const placed = (each: Diagnostic): Diagnostic => ({ ...each, line: (each.line ?? 1) + this.line - 1 });
    return diagnostics.map((each) => renderDiagnostic(placed(each), this.text, FILENAME)).join("\n\n");
  }
}

/** An error whose message is already laid out for the user, with the place marked. */
export class StatementError extends Error {}

export interface CheckedStatement {
  readonly statement: Statement;
  /** The streams that it names. */
  readonly uses: readonly string[];
  /** Undefined unless it names files by their paths. */
  readonly files: InferredFiles | undefined;
  /** The stream or the query that it defines. */
  readonly relation: Relation | undefined;
  /** The relation as release 0.1.0 read it, if that release accepted the statement. */
  readonly former?: Relation | undefined;
  readonly route: OutputRoute;
  readonly function: UserFunction | undefined;
  /** The settings that the statement's flow reads. */
  readonly settings: Settings;
  readonly listing: string;
  readonly warnings: string;
  readonly lastColumn: number;
}

/** Changes nothing that is known. DROP FLOW and `\set` are left to the caller. The first dialect that fits is used. */
export function checkAlone(
  source: StatementText,
  known: SessionCatalog,
  settings: Settings,
  dialects: readonly Dialect[] = [PRESENT],
): CheckedStatement {
  const readings = dialects.map((dialect) => new Diagnostics(source.text, dialect));
  for (const diagnostics of readings) {
    try {
      const checked = checkIn(diagnostics, known, settings);
      if (checked === undefined) continue;
      const formerly = { ...known, streams: known.formerStreams, files: undefined, lastColumn: checked.lastColumn };
      const former = checked.relation && readAsFormerly(source.text, (own) => checkIn(own, formerly, settings));
      const { lastColumn } = former ?? checked;
      return { ...checked, former: former?.relation, lastColumn, warnings: source.render(diagnostics.all()) };
    } catch (error) {
      if (!(error instanceof TooManyErrors)) throw error;
    }
  }
  throw new StatementError(source.render(readings[0]?.all() ?? []));
}

function checkIn(
  diagnostics: Diagnostics,
  known: SessionCatalog,
  settings: Settings,
): Omit<CheckedStatement, "warnings"> | undefined {
  const statements = parse(diagnostics);
  const catalog = new Catalog(diagnostics, known.lastColumn, new FileStreams(known.files, statements));
  for (const [name, stream] of known.streams) catalog.streams.set(name, stream);
  for (const [name, definition] of known.functions) catalog.functions.set(name, definition);
  for (const [key, value] of Object.entries(settings)) applySetting(key, value, undefined, catalog);
  const [statement] = statements;
  if (statement === undefined) return undefined;
  if (statement.kind === "show" || statement.kind === "describe") {
    for (const flow of known.flows) catalog.flows.set(flow.id, flow);
  }

  const answer = statement.kind === "dropFlow" ? undefined : checkStatement(statement, catalog);
  if (diagnostics.errorCount > 0) return undefined;
  const flow = answer === undefined ? catalog.flows.get(1) : undefined;
  const own = flowSettings(catalog);
  return {
    statement,
    uses: [...catalog.used],
    files: catalog.files.streams.size > 0 ? statementsOf(known.files ?? {}) : undefined,
    relation: statement.kind === "createStream" ? catalog.streams.get(statement.name.value) : flow?.query,
    route: flow?.route ?? {},
    function:
      statement.kind === "createFunction" ? catalog.functions.get(statement.name.value.toLowerCase()) : undefined,
    settings: own,
    listing: listingOf({ answers: answer === undefined ? [] : [answer], settings: own }),
    lastColumn: catalog.lastColumn,
  };
}
