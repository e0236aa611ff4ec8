import type { Type } from "../../runtime/core/values/type.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import type { Diagnostics } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import type { Column, Expr, Projection, UserFunction } from "../ir/plan.js";
import type { Changes, Text } from "../parse/ast.js";
import { quoteName, quoteString } from "../parse/words.js";
import { isAlert, isTable, type PrintedQuery, type Relation, upstreamOf } from "./relation.js";
import { FileStreams } from "./streams/inferred-files.js";

/** A SELECT, bare or named. As in FlumeBase, they are numbered from 1. */
export interface Flow {
  readonly id: number;
  readonly name: string | null;
  readonly text: string;
  /** Undefined if the query has errors. */
  readonly query: Relation | undefined;
  readonly route: OutputRoute;
  /** In a shell, a flow over files ends, and its name stays. */
  readonly ended?: boolean;
}

/** The streams, functions, flows and settings that the statements so far have defined. */
export class Catalog {
  /** A stream whose definition has errors is here as undefined, so that its uses are not reported too. */
  readonly streams = new Map<string, Relation | undefined>();
  /** The names of each WITH around the query that is being checked, the innermost last. */
  readonly withClauses: ReadonlyMap<string, Relation | undefined>[] = [];
  readonly functions = new Map<string, UserFunction | undefined>();
  readonly flows = new Map<number, Flow>();
  readonly settings = new Map<string, string>();
  /** The streams that have been looked up. */
  readonly used = new Set<string>();
  /** The expression that each column stands for, by the column's id, so that warnings can see through aliases. */
  readonly definitions = new Map<number, Expr>();
  /** The ids of the counts that are at least 1 in every row. */
  readonly positiveCounts = new Set<number>();
  /** Set while a query whose result changes is being checked. Its steps may then need all the rows of an endless stream. */
  changes: Changes["kind"] | undefined;
  private flowCount = 0;

  constructor(
    readonly diagnostics: Diagnostics,
    public lastColumn: number = 0,
    readonly files: FileStreams = new FileStreams(),
  ) {}

  newColumn(name: string, type: Type): Column {
    return { id: ++this.lastColumn, name, type };
  }

  /** A new column that is a name for the expression. */
  project(name: string, expr: Expr, type: Type = expr.type): Projection {
    const column = this.newColumn(name, type);
    this.definitions.set(column.id, expr);
    return { column, expr };
  }

  addFlow(flow: Omit<Flow, "id">): void {
    const id = ++this.flowCount;
    this.flows.set(id, { id, ...flow });
  }

  private get scopes(): ReadonlyMap<string, Relation | undefined>[] {
    return [this.streams, ...this.withClauses];
  }

  private ownerOf(name: string): ReadonlyMap<string, Relation | undefined> | undefined {
    return this.scopes.findLast((scope) => scope.has(name));
  }

  namesTable({ value }: Text): boolean {
    return isTable(this.ownerOf(value)?.get(value));
  }

  findStream({ value, span }: Text): Relation | undefined {
    const owner = this.ownerOf(value);
    if (owner === this.streams) this.used.add(value);
    if (owner !== undefined) return owner.get(value);
    const known = this.scopes.flatMap((scope) => [...scope.keys()]);
    const hint = /\/|\.\w+$/.test(value)
      ? `a file's path takes single quotes: ${quoteString(value)}`
      : (suggest(value, known, "streams", quoteName) ?? "define it first, with CREATE STREAM");
    return this.diagnostics.error("unknown-stream", span, `there is no stream ${quoteName(value)}`, hint);
  }

  isFree({ value, span }: Text): boolean {
    if (!this.streams.has(value)) return true;
    const holder = this.streams.get(value);
    const [noun, word] = isAlert(holder) ? ["an alert", "ALERT"] : [isTable(holder) ? "a table" : "a stream", "STREAM"];
    const message = `there is already ${noun} ${quoteName(value)}`;
    this.diagnostics.error("duplicate-stream", span, message, `choose another name, or DROP ${word} it first`);
    return false;
  }

  /** Every SELECT. A bare one is named for its flow: `select2`. */
  printed(): PrintedQuery[] {
    const flows = [...this.flows.values()];
    const read = new Set(flows.flatMap(({ query }) => (query === undefined ? [] : upstreamOf(query))));
    const taken = new Set<string>();
    const given = new Set(flows.map(({ name }) => name));
    return flows.flatMap(({ id, name, query, route }) => {
      if (query === undefined) return [];
      let unique = name ?? `select${id}`;
      while (taken.has(unique) || (unique !== name && given.has(unique))) unique += `_${id}`;
      taken.add(unique);
      const onRequest = read.has(query) && route.sink === undefined;
      return [
        {
          name: unique,
          query,
          route: { ...route, ...(name !== null && { named: true }), ...(onRequest && { onRequest }) },
        },
      ];
    });
  }
}
