import type { Settings } from "../../runtime/core/settings.js";
import type { Diagnostics, Span } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import { declaration } from "../explain/describe-node.js";
import { placed } from "../ir/place.js";
import type { CreateFunction, CreateStream, Query, Statement, Text } from "../parse/ast.js";
import { onOneLine } from "../parse/split.js";
import { quoteName } from "../parse/words.js";
import { Catalog } from "./catalog.js";
import { checkCreateFunction } from "./create-function.js";
import { describe, show } from "./describe.js";
import { withPatterns } from "./expressions/word-boundaries.js";
import { checkFlowQuery } from "./queries/changes.js";
import { isAlert, type PrintedQuery, type Relation, upstreamOf } from "./relation.js";
import { applySetting, flowSettings } from "./settings.js";
import { checkSink } from "./sink.js";
import { checkCreateStream } from "./streams/create-stream.js";
import { FileStreams, type InferredFiles } from "./streams/inferred-files.js";

/** The output of one SHOW or DESCRIBE, or the statement that an EXPLAIN is about. */
export type Answer =
  { readonly lines: readonly string[] } | { readonly explained: Statement; readonly printed: readonly PrintedQuery[] };

export interface CheckedScript {
  readonly printed: readonly PrintedQuery[];
  readonly settings: Settings;
  readonly answers: readonly Answer[];
  readonly functions: readonly CreateFunction[];
}

/** The result means something only if no error was reported. */
export function check(
  statements: readonly Statement[],
  settings: Settings,
  diagnostics: Diagnostics,
  files?: InferredFiles,
): CheckedScript {
  const catalog = new Catalog(diagnostics, 0, new FileStreams(files, statements));
  for (const [key, value] of Object.entries(settings)) applySetting(key, value, undefined, catalog);
  const answers = statements.flatMap((statement) => checkStatement(statement, catalog) ?? []);
  const functions = statements.filter((statement) => statement.kind === "createFunction");
  return { printed: catalog.printed(), settings: flowSettings(catalog), answers, functions };
}

export function checkStatement(statement: Statement, catalog: Catalog): Answer | undefined {
  switch (statement.kind) {
    case "show":
      return { lines: show(statement.what, catalog) };
    case "describe":
      return { lines: describe(statement.name, catalog) };
    case "describeQuery":
      return { lines: checkFlowQuery({ ...statement, into: null }, catalog, false)?.columns.map(declaration) ?? [] };
    case "explain":
      return { explained: statement.statement, printed: rehearse(statement.statement, catalog) };
    case "query":
      addFlow(statement, null, catalog);
      break;
    case "createStreamAs":
      addFlow(statement, statement.name, catalog);
      break;
    case "createStream": {
      const stream = checkStream(statement, catalog);
      if (catalog.isFree(statement.name)) catalog.streams.set(statement.name.value, stream);
      break;
    }
    case "createFunction": {
      const definition = checkCreateFunction(statement, catalog);
      if (definition !== undefined) catalog.functions.set(definition.name, definition);
      break;
    }
    case "brokenFunction":
      catalog.functions.set(statement.name.toLowerCase(), undefined);
      break;
    case "brokenStream":
      catalog.streams.set(statement.name, undefined);
      break;
    case "dropStream":
      catalog.findStream(statement.name);
      catalog.streams.delete(statement.name.value);
      break;
    case "dropAlert":
      dropAlert(statement.name, catalog);
      break;
    case "dropFlow":
      dropFlow(statement.id, catalog);
      break;
    case "set":
      applySetting(statement.key, statement.value, statement.span, catalog);
      break;
  }
  return undefined;
}

function checkStream(statement: CreateStream, catalog: Catalog): Relation | undefined {
  return checkCreateStream(catalog.diagnostics.dialect.formerTypes ? statement : withPatterns(statement), catalog);
}

function addFlow(statement: Query, name: Text | null, catalog: Catalog): void {
  const { select, into } = statement;
  const query = checkFlowQuery(statement, catalog, name !== null);
  const text = onOneLine(catalog.diagnostics.textOf(querySpan(statement)));
  catalog.addFlow({
    name: name?.value ?? null,
    text,
    query,
    route: placed(checkSink(into, query, catalog.diagnostics), into?.spec.span ?? select.span),
  });
  if (name !== null && catalog.isFree(name)) catalog.streams.set(name.value, query);
}

/** The query with its EMIT CHANGES, FOR or KEEP, but without its sink, which may hold a secret. */
export function querySpan({ select, changes }: Query): Span {
  return { start: select.span.start, end: (changes ?? select).span.end };
}

function findAlert(name: Text, catalog: Catalog): Relation | undefined {
  const { streams, diagnostics } = catalog;
  const found = streams.get(name.value);
  if (isAlert(found) || (found === undefined && streams.has(name.value))) return found;
  const alerts = [...streams.keys()].filter((each) => isAlert(streams.get(each)));
  const hint = found ? "it is a stream, which DROP STREAM drops" : suggest(name.value, alerts, "alerts", quoteName);
  return diagnostics.error("unknown-stream", name.span, `there is no alert ${quoteName(name.value)}`, hint);
}

/** Unlike DROP STREAM, it ends the flow too, since an alert that went on would still call people. */
function dropAlert(name: Text, catalog: Catalog): void {
  const alert = findAlert(name, catalog);
  const flow = alert && [...catalog.flows.values()].find(({ query }) => query === alert);
  if (flow !== undefined) dropFlow({ value: String(flow.id), span: name.span }, catalog);
  else if (alert !== undefined || catalog.streams.get(name.value) === undefined) catalog.streams.delete(name.value);
}

function dropFlow({ value, span }: Text, catalog: Catalog): void {
  const { flows, streams, diagnostics } = catalog;
  const flow = flows.get(Number(value));
  const reader = [...flows.values()].find(
    ({ query }) => query && flow?.query && upstreamOf(query).includes(flow.query),
  );
  if (flow === undefined) {
    // A statement that did not parse may have been that flow.
    if (diagnostics.errorCount > 0) return;
    diagnostics.error(
      "unknown-flow",
      span,
      `there is no flow ${value}`,
      "flows are numbered from 1, and SHOW FLOWS lists them",
    );
  } else if (reader !== undefined) {
    diagnostics.error("flow-in-use", span, `flow ${reader.id} reads flow ${flow.id}`, `DROP FLOW ${reader.id} first`);
  } else {
    flows.delete(flow.id);
    if (flow.name !== null && streams.get(flow.name) === flow.query) streams.delete(flow.name);
  }
}

/** Checks a statement without carrying it out. */
function rehearse(statement: Statement, catalog: Catalog): PrintedQuery[] {
  if (statement.kind === "createStream") checkStream(statement, catalog);
  if (statement.kind === "createFunction") checkCreateFunction(statement, catalog);
  if (statement.kind === "dropStream") catalog.findStream(statement.name);
  if (statement.kind === "dropAlert") findAlert(statement.name, catalog);
  if (statement.kind !== "query" && statement.kind !== "createStreamAs") return [];
  const named = statement.kind === "createStreamAs";
  const query = checkFlowQuery(statement, catalog, named);
  const route = checkSink(statement.into, query, catalog.diagnostics);
  return query === undefined ? [] : [{ name: named ? statement.name.value : "select", query, route }];
}
