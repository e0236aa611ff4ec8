import { Condition } from "../../runtime/core/condition.js";
import { causeOf } from "../../runtime/core/errors.js";
import { hasMaster, type Settings } from "../../runtime/core/settings.js";
import { withoutSecrets } from "../../runtime/engine/metrics/messages.js";
import { MAX_FLOWS, settingOf } from "../config/settings.js";
import type { StoredInput } from "../environment/catalog-file.js";
import { type Definition, queryOf } from "../environment/definitions.js";
import type { Session } from "../environment/session.js";
import { portSpecOf } from "../spools/ports.js";
import { Failures } from "./failures.js";
import { filesWritten, hasContent, pipesRead, readsFile, sharedFile } from "./files.js";
import { Flow, type FlowEnvironment } from "./flow.js";
import { checkRecipe, type FlowSpec, routeOf } from "./program.js";

/** `\save` and `\name` still work on this many that have ended. */
const ENDED_FLOWS_KEPT = 100;

type FlowOutcome = "ended" | "failed" | "dropped" | "refused";

export interface FlowsContext extends Omit<FlowEnvironment, "ended" | "cutOff"> {
  /** Writes the catalog. */
  save(): Promise<void>;
}

/** All the flows of an environment, from their start to their end. */
export class Flows {
  readonly running = new Map<number, Flow>();
  readonly failed: Failures;
  last: number;
  /** `gone` resolves when the process has left, and all that the flow held is free. */
  private readonly ended = new Map<
    number,
    { readonly flow: Flow; readonly how: FlowOutcome; readonly gone: Promise<void> }
  >();
  /** The flows that have stopped running and are still being cleared away. */
  private readonly clearing = new Set<number>();
  private readonly cleared = new Condition();
  private readonly around: FlowEnvironment;

  constructor(private readonly context: FlowsContext) {
    this.last = context.home.catalog.lastFlow;
    this.failed = new Failures(context.home.catalog.failed);
    this.around = {
      ...context,
      ended: (flow, reason) => (reason === undefined ? void this.retire(flow, "ended") : this.fail(flow, reason)),
      cutOff: (flow, source) => this.cutOff(flow, source),
    };
  }

  /** Takes up those of the catalog. They are not yet started. */
  restore(definitions: ReadonlyMap<number, Definition>): void {
    for (const stored of this.context.home.catalog.flows) {
      this.running.set(stored.id, new Flow(stored, definitions.get(stored.statement) as Definition, this.around));
    }
  }

  /** One that runs, or has ended of late. */
  find(id: number): Flow {
    const flow = this.running.get(id) ?? this.ended.get(id)?.flow;
    if (flow !== undefined) return flow;
    throw new Error(id >= 1 && id <= this.last ? `flow ${id} has ended` : `there is no flow ${id}`);
  }

  findRunning(id: number): Flow {
    if (!this.running.has(this.find(id).id)) throw new Error(`flow ${id} has ended`);
    return this.find(id);
  }

  /** The definition's `flow` is the number after `last`. Gives what the flow has said at its start. */
  async start(
    definition: Definition,
    name: string | undefined,
    settings: Settings,
    { session, watches }: { session: Session | undefined; watches: boolean },
  ): Promise<string[]> {
    const flow = this.create(definition, name, settings);
    flow.watchers.owner = session;
    if (session !== undefined && watches) flow.watchers.add(session, false);
    try {
      this.checkPipes(flow);
      await this.checkFiles(flow);
      await this.checkReplaced(flow);
      await this.context.save();
      const messages = await flow.start();
      // The flow's ports have their numbers now.
      await this.context.save();
      return messages;
    } catch (error) {
      await this.retire(flow, "refused");
      if (this.ended.delete(flow.id) && this.last === flow.id) this.last--;
      throw error;
    }
  }

  /** Resolves when it is out of the catalog. Its process may take longer. */
  async drop(id: number): Promise<void> {
    if (this.failed.get(id) === undefined) void this.retire(this.find(id), "dropped");
    else this.failed.delete(id);
    await this.context.save();
  }

  /** Resolves when it has ended, or to false if `timeout` is aborted first. */
  async join(id: number, timeout: AbortSignal): Promise<boolean> {
    if (id < 1 || id > this.last) this.find(id);
    const hasEnded = (): boolean => !this.running.has(id) && !this.clearing.has(id);
    while (!hasEnded() && !timeout.aborted) await this.cleared.wait(timeout);
    return hasEnded();
  }

  /** Undefined takes the name away. */
  async rename(flow: Flow, name: string | undefined): Promise<string[]> {
    const { definitions, spools, settings, save } = this.context;
    const { definition, output } = flow;
    const before = definitions.nameOf(definition);
    const giveName = (own: string | undefined): Promise<void> => {
      definitions.unname(definition);
      if (own !== undefined) definitions.bind(own, definition);
      return save();
    };
    const beginsToPublish = name !== undefined && definition.published && output === undefined;
    const isNode = hasMaster({ ...settings, ...definition.checked.settings });
    if (definition.published) this.findRunning(flow.id);
    if (!this.running.has(flow.id) || !(beginsToPublish || isNode)) return giveName(name).then(() => []);
    if (beginsToPublish) flow.output = spools.create();
    await giveName(name);
    return flow.change(
      async () => {},
      () => giveName(before),
    );
  }

  async redirect(flow: Flow, sink: string): Promise<string[]> {
    const next = { ...flow.save(), definition: flow.definition, sink };
    checkRecipe(next, this.context.policy);
    await this.checkFiles(next);
    const held = filesWritten(next).find((path) => !filesWritten(flow).includes(path) && hasContent(path));
    if (held !== undefined) throw new Error(`${held} is not empty; move it away, or name another file`);
    let before = flow.sink;
    const set = (own: string | undefined): Promise<void> => {
      [before, flow.sink] = [flow.sink, own];
      return this.context.save();
    };
    return flow.change(
      (isSaved) => {
        // Another flow may have taken the file while this one stopped.
        this.checkRivals(next);
        for (const path of isSaved ? [] : filesWritten(flow).filter((each) => !filesWritten(next).includes(each)))
          if (hasContent(path))
            flow.log(`warning: the flow was down, so the last rows in ${path} may go to the new sink too`);
        return set(sink);
      },
      () => set(before),
    );
  }

  /**
   * With a state folder they are suspended. Without one, each gives the rows of its open windows, and passes them on.
   * Resolves to whether no row was given up.
   */
  async stopAll(): Promise<boolean> {
    const stop = async (flow: Flow): Promise<boolean> => {
      const isWhole = this.context.home.durable ? await flow.stop("suspend").then(() => true) : await finish(flow);
      if (!isWhole) flow.log("error: it was stopped before it had delivered all its rows");
      flow.watchers.end("", !isWhole);
      return isWhole;
    };
    const outcomes = await Promise.all([...this.running.values()].map(stop));
    await Promise.all([...this.ended.values()].map(({ gone }) => gone));
    return outcomes.every(Boolean);
  }

  private create(definition: Definition, name: string | undefined, settings: Settings): Flow {
    const { definitions, spools, ports, policy } = this.context;
    const most = Number(settingOf(this.context.settings, MAX_FLOWS));
    if (this.running.size >= most) throw new Error(`${most} flows are running, which is the limit of ${MAX_FLOWS}`);
    const folder = process.cwd();
    checkRecipe({ definition, folder }, policy);
    const read = definition.inputs.flatMap((input) => input.definition ?? []);
    const gone = read.find(({ flow }) => flow !== undefined && !this.running.has(flow));
    if (gone !== undefined) throw new Error(`this query needs the rows of flow ${gone.flow}, which has ended`);
    if (name !== undefined) definitions.bind(name, definition);

    const inputs = read.flatMap((stream): StoredInput[] => {
      const spool = portSpecOf(stream) ? ports.for(stream, settings).spool : this.running.get(stream.flow ?? 0)?.output;
      return spool === undefined ? [] : [{ statement: stream.id, spool: spool.id, from: spool.news.end }];
    });
    const spool = name !== undefined && definition.published ? spools.create().id : undefined;
    const flow = new Flow({ id: ++this.last, folder, inputs, spool }, definition, this.around);
    this.running.set(flow.id, flow);
    for (const stream of read) this.running.get(stream.flow ?? 0)?.greetReader();
    return flow;
  }

  /** A reader's open windows lack the rows that its source flow never gave, so it ends the way that flow did. */
  private cutOff(flow: Flow, source: number): void {
    const isDropped = this.ended.get(source)?.how === "dropped";
    const fate = isDropped ? "was dropped" : "stopped before its input ended";
    const reason = `flow ${source}, which it reads, ${fate}`;
    flow.log(`${isDropped ? "warning" : "error"}: ${reason}; its open windows give no rows`);
    if (isDropped) void this.retire(flow, "dropped");
    else this.fail(flow, reason);
  }

  private fail(flow: Flow, reason: string): void {
    const { id, definition, restarts } = flow;
    if (!this.running.has(id)) return;
    const name = this.context.definitions.nameOf(definition);
    this.failed.add({
      id,
      name,
      query: queryOf(definition),
      reason: withoutSecrets(reason),
      restarts,
      failedAt: Date.now(),
    });
    void this.retire(flow, "failed");
  }

  /** Two flows would each cut the other's rows out of a file. */
  private checkRivals(recipe: FlowSpec): void {
    for (const other of this.running.values()) {
      const path = sharedFile(recipe, other);
      if (path !== undefined) throw new Error(`flow ${other.id} is writing ${path}`);
    }
  }

  private checkPipes(recipe: FlowSpec): void {
    for (const path of pipesRead(recipe)) {
      const other = [...this.running.values()].find((each) => each.id !== recipe.id && pipesRead(each).includes(path));
      if (other !== undefined)
        throw new Error(
          `flow ${other.id} is reading the pipe ${path}, and two flows would each get only some of its lines`,
        );
    }
  }

  private async checkFiles(recipe: FlowSpec): Promise<void> {
    this.checkRivals(recipe);
    for (const { flow, gone } of [...this.ended.values()]) if (sharedFile(recipe, flow)) await gone;
  }

  /** A new flow empties its files, as a flow.js does; but not of what another flow has given or is reading. */
  private async checkReplaced(recipe: FlowSpec): Promise<void> {
    for (const path of filesWritten(recipe).filter(hasContent)) {
      const refusal = (role: string, { id }: Flow): Error =>
        new Error(`${path} ${role} flow ${id}, and would be overwritten`);
      for (const other of [...this.running.values()])
        if (other.id !== recipe.id && (await readsFile(other, path))) throw refusal("is an input of", other);
      for (const { flow } of this.ended.values())
        if (filesWritten(flow).includes(path)) throw refusal("holds the rows of", flow);
    }
  }

  private retire(flow: Flow, how: FlowOutcome): Promise<void> {
    const { definitions, log } = this.context;
    const { id, definition } = flow;
    // The name of a query that its readers work out for themselves is still of use when its files have been read.
    if (how !== "ended" || definition.published) definitions.unname(definition);
    if (this.running.delete(id)) {
      log(`flow ${id}: ${how}`);
      this.clearing.add(id);
      const gone = this.clearAway(flow, how).catch((error) => log(`error: ${causeOf(error)}`));
      this.ended.set(id, { flow, how, gone });
      for (const old of [...this.ended.keys()].slice(0, -ENDED_FLOWS_KEPT)) this.ended.delete(old);
    }
    return this.ended.get(id)?.gone ?? Promise.resolve();
  }

  private async clearAway(flow: Flow, how: FlowOutcome): Promise<void> {
    const { definitions, spools, ports, home, save } = this.context;
    try {
      await flow.stop("cancel");
      await flow.output?.end();
      for (const spool of flow.spoolsRead()) spool.unsubscribe(flow);
      const closed = ports.sweep(definitions.names.values());
      // Files go only when the catalog no longer names them.
      await save();
      home.remove("flows", flow.id);
      spools.sweep();
      await closed;
    } finally {
      const isNews = how === "dropped" || (how === "ended" && !flow.definition.finite);
      flow.watchers.end(isNews ? how : "", how === "failed");
      this.clearing.delete(flow.id);
      this.cleared.notify();
    }
  }
}

/** Files could take any time to read, so a flow over them is cut short, which matters if it has a sink. */
async function finish(flow: Flow): Promise<boolean> {
  const { finite } = flow.definition;
  const hasFinished = await flow.stop(finite ? "cancel" : "finish");
  await flow.output?.end();
  return hasFinished || (finite && routeOf(flow).sink === undefined);
}
