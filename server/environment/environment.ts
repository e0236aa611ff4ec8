import { warmBundler } from "../../compiler/bundle/index.js";
import type { Flow as CatalogFlow } from "../../compiler/check/catalog.js";
import { querySpan } from "../../compiler/check/index.js";
import type { Relation } from "../../compiler/check/relation.js";
import { isAlert } from "../../compiler/check/relation.js";
import type { InferredFiles } from "../../compiler/check/streams/inferred-files.js";
import type { UserFunction } from "../../compiler/ir/plan.js";
import { quoteName } from "../../compiler/parse/words.js";
import { checkModule, standaloneFlow } from "../../compiler/session/flow.js";
import type { CheckedStatement, StatementText } from "../../compiler/session/statement.js";
import { describeSink } from "../../runtime/connectors/sink-spec.js";
import { causeOf } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";
import { distinctNames } from "../../runtime/formats/writing/row-writer.js";
import { Flows } from "../flows/flows.js";
import { routeOf, sourceOf } from "../flows/program.js";
import { Ports } from "../spools/ports.js";
import { Spools } from "../spools/spools.js";
import { type Definition, Definitions, queryOf } from "./definitions.js";
import { Home } from "./home.js";
import type { Policy } from "./policy.js";
import type { Session } from "./session.js";
import type { StatementExecutor } from "./submission.js";
import { type Answer, Submission } from "./submission.js";

export interface EnvironmentOptions {
  readonly settings: Settings;
  readonly stateFolder?: string | undefined;
  /** For a server. An embedded environment does whatever its user could do. */
  readonly policyFor?: (home: string) => Policy;
  log(line: string): void;
}

export interface FlowInfo {
  readonly id: number;
  readonly name: string | undefined;
  readonly query: string;
  /** Why it is not running. */
  readonly trouble: string | undefined;
}

/** For completion. */
export interface Vocabulary {
  readonly streams: readonly {
    readonly name: string;
    readonly columns: readonly string[];
    readonly alert?: true | undefined;
  }[];
  readonly functions: readonly string[];
}

/** FlumeBase's execution environment: the streams and flows of all its users. */
export class Environment implements StatementExecutor {
  readonly definitions = new Definitions();
  readonly flows: Flows;
  private readonly spools: Spools;
  private readonly ports: Ports;
  private closing: Promise<boolean> | undefined;

  private constructor(
    private readonly home: Home,
    readonly settings: Settings,
    readonly policy: Policy | undefined,
    private readonly log: (line: string) => void,
  ) {
    this.spools = new Spools(home, settings);
    this.ports = new Ports(this.spools, log);
    const { definitions, spools, ports } = this;
    this.flows = new Flows({ home, definitions, spools, ports, settings, policy, log, save: () => this.save() });
  }

  /** With a state folder, it has what it had before; `resume` starts that. */
  static async open({ settings, stateFolder, policyFor, log }: EnvironmentOptions): Promise<Environment> {
    warmBundler();
    const home = await Home.open(stateFolder);
    try {
      const environment = new Environment(home, settings, policyFor?.(home.path), log);
      environment.restore();
      return environment;
    } catch (error) {
      home.close();
      throw error;
    }
  }

  /** Ports come first, so that no new one takes an old one's number. */
  async resume(): Promise<void> {
    const note = (error: unknown): void => this.log(`error: ${causeOf(error)}`);
    await Promise.all(this.ports.all().map((port) => port.bind().catch(note)));
    for (const port of this.ports.all()) port.run().catch(note);
    for (const flow of this.flows.running.values()) void flow.resume();
  }

  submit(script: string, options: Settings, session: Session | undefined): Promise<Answer> {
    return new Submission(this, options, session).run(script);
  }

  check(source: StatementText, settings: Settings, files?: InferredFiles): CheckedStatement {
    this.checkOpen();
    const { definitions, flows } = this;
    const names = new Map([...definitions.names].map(([name, definition]) => [definition, name]));
    const queries = [...[...flows.running.values()].map(({ definition }) => definition), ...names.keys()];
    const known = queries.flatMap((definition): CatalogFlow | [] => {
      const { flow: id, checked } = definition;
      if (id === undefined) return [];
      const name = names.get(definition) ?? null;
      const text = queryOf(definition, "into" in checked.statement ? querySpan(checked.statement) : undefined);
      return { id, name, text, query: checked.relation, route: {}, ended: !flows.running.has(id) };
    });
    return definitions.check(source, settings, known, files);
  }

  /** A stream over a source, a table or a function. */
  async create(source: StatementText, settings: Settings, checked: CheckedStatement): Promise<void> {
    const { definitions, policy } = this;
    const { relation, statement } = checked;
    if (relation?.kind === "source") {
      if (relation.source.kind === "stdin") throw new Error("a flow of the shell or the server has no standard input");
      policy?.checkSource(relation.source, process.cwd());
      definitions.bind(relation.name, definitions.define(source.text, { ...settings }, checked));
    } else if (statement.kind === "createFunction") {
      policy?.checkFunctions();
      // A function cannot be dropped, so a slip in its module's path must be found now.
      await checkModule(checked.function as UserFunction, { source, statement }, process.cwd());
      definitions.define(source.text, { ...settings }, this.check(source, settings));
    }
    await this.save();
  }

  /** Gives what the user should be told. */
  async dropStream(name: string): Promise<string[]> {
    const { definitions, flows, ports } = this;
    const dropped = definitions.names.get(name) as Definition;
    const flow = flows.running.get(dropped.flow ?? 0);
    if (flow !== undefined) {
      const note = `warning: the alert goes on without a name; DROP FLOW ${flow.id} stops it`;
      return [...(await flows.rename(flow, undefined)), ...(isAlert(dropped.checked.relation) ? [note] : [])];
    }
    definitions.unname(dropped);
    await this.save();
    const problems = await ports.sweep(definitions.names.values(), dropped);
    await this.save();
    return problems.map((problem) => `warning: ${problem}`);
  }

  /** Stops its flow too. */
  async dropAlert(name: string): Promise<string[]> {
    const id = this.definitions.names.get(name)?.flow as number;
    return this.flows.running.has(id) ? this.cancel(id).then(() => []) : this.dropStream(name);
  }

  list(): FlowInfo[] {
    return [...this.flows.running.values()].map(({ id, definition, trouble }) => ({
      id,
      name: this.definitions.nameOf(definition),
      query: queryOf(definition),
      trouble: trouble ?? undefined,
    }));
  }

  cancel(id: number): Promise<void> {
    this.checkOpen();
    return this.flows.drop(id);
  }

  /** A flow over files may have ended before its client asks, which is no mistake of the client's. */
  watch(session: Session, id: number): void {
    const flow = this.flows.find(id);
    if (this.flows.running.has(id)) flow.watchers.add(session, true);
    else if (!flow.watchers.has(session)) session.post({ kind: "note", flow: id, text: "it has ended" });
  }

  unwatch(session: Session, id: number): void {
    this.flows.find(id).watchers.remove(session);
  }

  watchedBy(session: Session): number[] {
    return [...this.flows.running.values()].filter(({ watchers }) => watchers.has(session)).map(({ id }) => id);
  }

  closeSession(session: Session): void {
    for (const { watchers } of this.flows.running.values()) watchers.remove(session);
    session.close();
  }

  /** Undefined takes the flow's name away. Gives what the flow has said. */
  async name(id: number, name: string | undefined): Promise<string[]> {
    this.checkOpen();
    const flow = this.flows.find(id);
    if (name === undefined && this.definitions.nameOf(flow.definition) === undefined)
      throw new Error(`flow ${id} has no name`);
    if (name === undefined) return this.flows.rename(flow, name);
    if (name === "") throw new Error("a stream's name cannot be empty");
    const holder = this.definitions.names.get(name);
    if (holder === flow.definition) return [];
    if (holder !== undefined) throw new Error(`there is already a stream ${quoteName(name)}`);
    const columns = (flow.definition.checked.relation as Relation).columns.map((column) => column.name);
    const twin = columns.find((column, place) => distinctNames(columns)[place] !== column);
    if (twin !== undefined)
      throw new Error(`flow ${id} has two columns called ${quoteName(twin)}, so it cannot be a stream`);
    return this.flows.rename(flow, name);
  }

  /** Sends a flow's rows to a sink from now on, if one is given. Gives what its sink is, and what the flow has said. */
  async sink(id: number, spec: string | undefined): Promise<string> {
    this.checkOpen();
    const flow = this.flows.findRunning(id);
    for (const line of spec === undefined ? [] : await this.flows.redirect(flow, spec)) {
      if (!line.startsWith("listening on ")) flow.tell(line);
    }
    return describeSink(routeOf(flow).sink ?? { kind: "console" });
  }

  /** The text of a flow.js that does by itself what this flow, and those that it reads, do here. */
  standalone(id: number): Promise<string> {
    return standaloneFlow(sourceOf(this.flows.find(id), this.definitions, this.settings));
  }

  vocabulary(): Vocabulary {
    const streams = [...this.definitions.names].map(([name, { checked }]) => ({
      name,
      columns: (checked.relation as Relation).columns.map((column) => column.name),
      ...(isAlert(checked.relation) && { alert: true as const }),
    }));
    return { streams, functions: this.definitions.functionNames() };
  }

  /** Restores tapped nodes, and stops every flow. Resolves to whether no row was given up. */
  shutdown(): Promise<boolean> {
    this.closing ??= (async () => {
      await this.ports.closeAll();
      if (!this.home.durable) for (const { spool } of this.ports.all()) await spool.end();
      const isWhole = await this.flows.stopAll();
      await this.ports.closeAll();
      this.home.close();
      return isWhole;
    })();
    return this.closing;
  }

  private checkOpen(): void {
    if (this.closing !== undefined) throw new Error("the environment is shutting down");
  }

  private save(): Promise<void> {
    if (!this.home.durable) return Promise.resolve();
    const flows = [...this.flows.running.values()];
    const roots = [...flows.map(({ definition }) => definition), ...this.ports.all().map(({ stream }) => stream)];
    return this.home.save({
      lastFlow: this.flows.last,
      lastSpool: this.spools.last,
      ...this.definitions.save(roots),
      ports: this.ports.save(),
      flows: flows.map((flow) => flow.save()),
      failed: this.flows.failed.all,
    });
  }

  private restore(): void {
    const { home, spools, flows, ports } = this;
    try {
      const byId = this.definitions.restore(home.catalog);
      for (const stored of home.catalog.ports)
        ports.for(byId.get(stored.statement) as Definition, this.settings, stored);
      flows.restore(byId);
    } catch (error) {
      throw new Error(`cannot take up the state in ${home.path}, which is left as it is: ${causeOf(error)}`);
    }
    const written = [
      ...ports.all().map(({ spool }) => spool),
      ...[...flows.running.values()].map(({ output }) => output),
    ];
    for (const spool of spools.all()) spool.ended = !written.includes(spool);
    home.keepOnly("flows", [...flows.running.keys()]);
    home.keepOnly(
      "spools",
      spools.all().map(({ id }) => id),
    );
  }
}
