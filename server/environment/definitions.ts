// The streams, tables, functions and queries that statements have defined.

import type { Flow as CatalogFlow } from "../../compiler/check/catalog.js";
import { inputsOf, type Relation, remembers, type SourceStream, upstreamOf } from "../../compiler/check/relation.js";
import type { InferredFiles } from "../../compiler/check/streams/inferred-files.js";
import { shownScript } from "../../compiler/explain/shown-script.js";
import type { UserFunction } from "../../compiler/ir/plan.js";
import { CATALOG_DIALECTS, type Dialect } from "../../compiler/language/dialect.js";
import type { CreateFunction } from "../../compiler/parse/ast.js";
import { onOneLine } from "../../compiler/parse/split.js";
import type { Declaration } from "../../compiler/session/flow.js";
import type { SessionCatalog } from "../../compiler/session/statement.js";
import { type CheckedStatement, checkAlone, StatementText } from "../../compiler/session/statement.js";
import { capabilitiesOf } from "../../runtime/connectors/source-spec.js";
import type { Settings } from "../../runtime/core/settings.js";
import type { StoredCatalog, StoredStatement } from "./catalog-file.js";

const MAX_NAMES = 10_000;

/** A definition never changes. Queries built on it keep it when its name is dropped or given to another. */
export interface Definition extends Omit<StoredStatement, "uses"> {
  readonly uses: ReadonlyMap<string, Definition>;
  readonly checked: CheckedStatement;
  /** The sources and named flows at which a flow of it begins. */
  readonly inputs: readonly Input[];
  /** The query's input has an end, and can be read again. */
  readonly finite: boolean;
  /**
   * Its rows depend on what it has seen since it began, so later queries must be given them. Any other query is
   * compiled into its readers, which is exact, carries event properties, and works when its flow has ended.
   */
  readonly published: boolean;
}

export interface Input {
  readonly relation: Relation;
  /** Undefined for a file that the query names by its path. */
  readonly definition: Definition | undefined;
}

/** The statement, or a part of it, as a list shows it. */
export function queryOf({ text }: Definition, part?: { start: number; end: number }): string {
  return shownScript(onOneLine(text.slice(part?.start, part?.end)));
}

function hasAnEnd({ relation }: Input): boolean {
  const { source } = relation as Partial<SourceStream>;
  return source !== undefined && capabilitiesOf(source).bounded;
}

/** Each after those that it uses. */
function withUses(roots: readonly Definition[]): Definition[] {
  const found = new Set(roots);
  for (const { uses } of found) for (const used of uses.values()) found.add(used);
  return [...found].sort((a, b) => a.id - b.id);
}

export class Definitions {
  readonly names = new Map<string, Definition>();
  private readonly functions = new Map<string, Definition>();
  private readonly byRelation = new WeakMap<Relation, Definition>();
  private lastId = 0;
  private lastColumn = 0;

  check(
    source: StatementText,
    settings: Settings,
    flows: readonly CatalogFlow[],
    files?: InferredFiles,
  ): CheckedStatement {
    return this.checkAmong(this.names, source, settings, { flows, files });
  }

  /** The names of the streams over sources, which a query may come to read beside a file. */
  *sourceNames(): Generator<string> {
    for (const { checked } of this.names.values()) {
      const relation = checked.relation as Relation;
      for (const each of [relation, ...upstreamOf(relation)]) if (each.kind === "source") yield each.name;
    }
  }

  /** For a statement that has just been checked. It gets no name here. */
  define(text: string, settings: Settings, checked: CheckedStatement, flow?: number): Definition {
    const uses = new Map(checked.uses.map((name) => [name, this.names.get(name) as Definition]));
    return this.add({ id: this.lastId + 1, text, settings, flow, files: checked.files }, uses, checked);
  }

  bind(name: string, definition: Definition): void {
    if (this.names.size >= MAX_NAMES) throw new Error(`there are ${MAX_NAMES} streams, which is the limit`);
    this.names.set(name, definition);
  }

  unname(definition: Definition): void {
    const name = this.nameOf(definition);
    if (name !== undefined) this.names.delete(name);
  }

  nameOf(definition: Definition): string | undefined {
    return [...this.names].find(([, named]) => named === definition)?.[0];
  }

  functionNames(): string[] {
    return [...this.functions.keys()];
  }

  declarationOf(name: string): Declaration {
    const { text, checked } = this.functions.get(name) as Definition;
    return { source: new StatementText(text), statement: checked.statement as CreateFunction };
  }

  /** With the statements that it rests on. */
  scriptOf(definition: Definition): string {
    return withUses([definition])
      .map(({ text }) => `${text};`)
      .join("\n\n");
  }

  /** `queries` are those of the flows that run. */
  save(queries: readonly Definition[]): Pick<StoredCatalog, "statements" | "names"> {
    const ids = (named: ReadonlyMap<string, Definition>): [string, number][] =>
      [...named].map(([name, { id }]) => [name, id]);
    const all = withUses([...this.names.values(), ...this.functions.values(), ...queries]);
    return {
      statements: all.map(({ id, text, settings, flow, files, uses }) => ({
        id,
        text,
        settings,
        flow,
        files,
        uses: ids(uses),
      })),
      names: ids(this.names),
    };
  }

  /** Gives the definitions by their ids. */
  restore({ statements, names }: StoredCatalog): ReadonlyMap<number, Definition> {
    const byId = new Map<number, Definition>();
    const resolve = (ids: StoredCatalog["names"]): Map<string, Definition> =>
      new Map(ids.map(([name, id]) => [name, byId.get(id) as Definition]));
    for (const stored of statements) {
      const uses = resolve(stored.uses);
      const checked = this.checkAmong(
        uses,
        new StatementText(stored.text),
        stored.settings,
        { flows: [], files: stored.files },
        CATALOG_DIALECTS,
      );
      byId.set(stored.id, this.add(stored, uses, checked));
    }
    for (const [name, definition] of resolve(names)) this.names.set(name, definition);
    return byId;
  }

  private checkAmong(
    names: ReadonlyMap<string, Definition>,
    source: StatementText,
    settings: Settings,
    around: Pick<SessionCatalog, "flows" | "files">,
    dialects?: readonly Dialect[],
  ): CheckedStatement {
    const streams = new Map([...names].map(([name, { checked }]) => [name, checked.relation as Relation]));
    const functions = new Map(
      [...this.functions].map(([name, { checked }]) => [name, checked.function as UserFunction]),
    );
    const formerStreams = new Map(
      [...names].flatMap(([name, { checked }]) => (checked.former ? [[name, checked.former]] : [])),
    );
    const known = { streams, formerStreams, functions, ...around, lastColumn: this.lastColumn };
    const checked = checkAlone(source, known, settings, dialects);
    this.lastColumn = checked.lastColumn;
    return checked;
  }

  private add(stored: Omit<StoredStatement, "uses">, uses: Definition["uses"], checked: CheckedStatement): Definition {
    const inputs: Input[] = [];
    const parts = new Set(stored.flow === undefined ? [] : [checked.relation as Relation]);
    for (const part of parts) {
      const definition = this.byRelation.get(part);
      if (definition?.published || part.kind === "source") {
        inputs.push({ relation: part, definition });
      } else {
        for (const input of inputsOf(part)) parts.add(input);
      }
    }
    const finite = inputs.every(hasAnEnd);
    const isOwn = (part: Relation): boolean => !inputs.some(({ relation }) => relation === part);
    const published = !finite && [...parts].some((part) => remembers(part) && isOwn(part));
    const definition = { ...stored, uses, checked, inputs, finite, published };
    if (checked.relation !== undefined) this.byRelation.set(checked.relation, definition);
    if (checked.function !== undefined) this.functions.set(checked.function.name, definition);
    this.lastId = stored.id;
    return definition;
  }
}
