import type { Relation } from "../../compiler/check/relation.js";
import { commandsOf } from "../../runtime/connectors/source-spec.js";
import { causeOf } from "../../runtime/core/errors.js";
import { limitedNotice } from "../../runtime/core/rate-limit.js";
import { withoutSecrets } from "../../runtime/engine/metrics/messages.js";
import type { Report } from "../../runtime/engine/metrics/report.js";
import type { SpoolExtent, StopMode } from "../../runtime/node/hosted/messages.js";
import type { StoredFlow } from "../environment/catalog-file.js";
import type { Definition } from "../environment/definitions.js";
import type { Spool, Subscriber } from "../spools/spool.js";
import type { Spools } from "../spools/spools.js";
import { type Exit, FlowProcess, type ProcessListener } from "./flow-process.js";
import { type LaunchContext, prepareLaunch } from "./launch.js";
import type { FlowSpec } from "./program.js";
import { publish } from "./publication.js";
import { Watchers } from "./watchers.js";

const FIRST_PAUSE_MILLIS = 500;
const LONGEST_PAUSE_MILLIS = 60_000;
/** A flow that is not kept for good is given up after this many crashes in a row. */
const MOST_CRASHES = 3;
const EXPLAIN_STOP_MILLIS = 2000;

export interface FlowEnvironment extends LaunchContext {
  readonly spools: Spools;
  log(line: string): void;
  /** The flow has come to its end, or with a reason, failed for good. */
  ended(flow: Flow, reason: string | undefined): void;
  /** The flow has read all the rows of the flow `source`, which did not come to its end. */
  cutOff(flow: Flow, source: number): void;
}

/** A query that runs: one process after another, each going on from the state of the last. */
export class Flow implements FlowSpec, Subscriber {
  readonly id: number;
  readonly folder: string;
  readonly inputs: StoredFlow["inputs"];
  readonly watchers: Watchers;
  sink: string | undefined;
  output: Spool | undefined;
  /** Why the flow has no running process. */
  trouble: string | null = "it is starting";
  restarts = 0;
  private process: FlowProcess | undefined;
  /** The lines that the flow has logged while it is starting. */
  private startupLog: string[] | undefined;
  private lastError = "";
  private failures = 0;
  private retry: NodeJS.Timeout | undefined;
  private turns: Promise<unknown> = Promise.resolve();
  private readonly stopping = new AbortController();

  constructor(
    stored: Omit<StoredFlow, "statement">,
    readonly definition: Definition,
    private readonly environment: FlowEnvironment,
  ) {
    ({ id: this.id, folder: this.folder, inputs: this.inputs, sink: this.sink } = stored);
    this.output = stored.spool === undefined ? undefined : environment.spools.get(stored.spool);
    const query = definition.checked.relation as Relation;
    this.watchers = new Watchers(this.id, query, (audience) => this.process?.send({ type: "watch", audience }));
    for (const { spool, from } of this.inputs) environment.spools.get(spool).subscribe(this, from);
  }

  save(): StoredFlow {
    const { id, folder, sink, inputs } = this;
    return { id, statement: this.definition.id, folder, sink, spool: this.output?.id, inputs };
  }

  /** Bytes in spools that it has yet to read. */
  get backlog(): number {
    return this.spoolsRead().reduce((sum, spool) => sum + spool.backlogOf(this), 0);
  }

  spoolsRead(): Spool[] {
    return [...new Set(this.inputs.map(({ spool }) => this.environment.spools.get(spool)))];
  }

  async report(): Promise<Report | string> {
    return this.trouble ?? (await this.process?.report()) ?? "its process does not answer";
  }

  receive(news: SpoolExtent): void {
    this.process?.announce(news);
  }

  greetReader(): void {
    this.process?.send({ type: "newReader" });
  }

  tell(line: string): void {
    if (this.startupLog === undefined) this.watchers.tell(line);
    else this.startupLog.push(line);
  }

  /** The first run. Gives the lines that the flow has logged so far, and rejects if it cannot run. */
  start(): Promise<string[]> {
    return this.inTurn(() => this.launch());
  }

  /** A later run, which is tried until it starts. */
  resume(): Promise<void> {
    return this.inTurn(() => this.relaunch());
  }

  /** Stops it, and starts it again from its state with the change made. If that fails, the change is undone. */
  change(make: (isSaved: boolean) => Promise<void>, undo: () => Promise<void>): Promise<string[]> {
    return this.inTurn(async () => {
      const isSaved = await this.suspend();
      try {
        await make(isSaved);
        return await this.launch();
      } catch (error) {
        await undo().finally(() => this.relaunch());
        throw error;
      }
    });
  }

  /** For good. Its turn is not waited for, since that may be a start that hangs. Resolves to whether it had finished. */
  async stop(mode: StopMode): Promise<boolean> {
    this.stopping.abort();
    const waiting = setTimeout(() => this.log("waiting for it to deliver its last rows"), EXPLAIN_STOP_MILLIS);
    if (mode !== "finish") clearTimeout(waiting);
    const exit = await this.halt(mode);
    clearTimeout(waiting);
    await this.turns;
    return exit?.how === "finished";
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turns.then(work);
    this.turns = result.catch(() => {});
    return result;
  }

  /** After a crash its files are ahead of its state, until a run cuts them back. Resolves to whether they agree. */
  private async suspend(): Promise<boolean> {
    const stops = async (): Promise<boolean> => {
      const how = (await this.halt("suspend"))?.how;
      return how === "stopped" || how === "finished";
    };
    return (await stops()) || this.launch().then(stops, () => false);
  }

  /** The named flow that fills this spool, if one does. */
  private sourceOf(spool: number): number | undefined {
    const statement = this.inputs.find((input) => input.spool === spool)?.statement;
    return this.definition.inputs.find(({ definition }) => definition?.id === statement)?.definition?.flow;
  }

  private async halt(mode: StopMode): Promise<Exit | undefined> {
    clearTimeout(this.retry);
    const { process } = this;
    this.trouble = "it is stopping";
    const exit = await process?.stop(mode);
    if (this.process === process) this.process = undefined;
    return exit;
  }

  private async relaunch(): Promise<void> {
    if (this.process !== undefined || this.stopping.signal.aborted) return;
    try {
      for (const line of await this.launch()) this.tell(line);
    } catch (error) {
      this.tryLater(causeOf(error));
    }
  }

  private async launch(): Promise<string[]> {
    const messages: string[] = [];
    this.startupLog = messages;
    this.trouble = "it is starting";
    try {
      const process = await this.spawn();
      if (!(await process.started)) throw new Error(failureOf(messages) ?? (await process.exited).cause);
      for (const port of this.environment.ports.feeding(this.inputs)) await port.run();
      const since = performance.now();
      this.trouble = null;
      this.watchers.begin();
      void process.exited.then((exit) => this.onExit(process, exit, performance.now() - since));
      return messages;
    } catch (error) {
      await this.halt("suspend");
      throw error;
    } finally {
      this.startupLog = undefined;
    }
  }

  private async spawn(): Promise<FlowProcess> {
    const { signal } = this.stopping;
    const { bundle, addresses, hasUserCode, launch } = await prepareLaunch(this, this.environment, signal);
    if (signal.aborted) throw new Error(`flow ${this.id} has been stopped`);
    // In the turn in which the process is made, so that it misses no news.
    const spools = this.inputs.map(({ spool, from }) => {
      const { news, folder } = this.environment.spools.get(spool);
      return { ...news, folder, from, address: addresses.get(spool), derived: this.sourceOf(spool) !== undefined };
    });
    const present = { spools, publishes: this.output !== undefined, audience: this.watchers.audience };
    const listener = this.listener(() => process, hasUserCode);
    const process: FlowProcess = new FlowProcess(bundle, this.folder, { ...launch, ...present }, listener);
    this.process = process;
    return process;
  }

  private listener(process: () => FlowProcess, hasUserCode: boolean): ProcessListener {
    // With no user's function, it can only be Node's account of a crash.
    const print = (line: string): void =>
      hasUserCode ? this.log(line) : this.environment.log(`flow ${this.id}: ${line}`);
    return {
      printed: limitedNotice({ log: print, clock: Date.now }),
      receive: (message) => {
        if (message.type === "log") {
          if (message.line.startsWith("error: ")) this.lastError = message.line.slice("error: ".length);
          this.log(message.line);
        } else if (message.type === "saved") {
          this.spoolsRead()
            .find(({ id }) => id === message.spool)
            ?.saved(this, message.offset);
        } else if (message.type === "cutOff") {
          this.environment.cutOff(this, this.sourceOf(message.spool) as number);
        } else if (message.type === "rows") {
          const { text, count, lost } = message;
          void this.watchers.give(text, count, lost).then(() => process().send({ type: "taken", length: text.length }));
        } else if (message.type === "present") {
          this.watchers.givePresent(message.text, message.count, message.lost);
        } else if (message.type === "table") {
          this.watchers.giveTable(message.text, message.isWhole);
        } else {
          publish(message.rows, this.id, this.output as Spool, this.stopping.signal).then(
            () => process().send({ type: "published" }),
            (error) => {
              this.log(`error: ${causeOf(error)}`);
              return process().stop("suspend");
            },
          );
        }
      },
    };
  }

  log(line: string): void {
    this.environment.log(`flow ${this.id}: ${line}`);
    this.tell(line);
  }

  private onExit(process: FlowProcess, { how, cause }: Exit, lifeMillis: number): void {
    if (this.process !== process || this.trouble !== null) return;
    this.process = undefined;
    if (lifeMillis > LONGEST_PAUSE_MILLIS) this.failures = 0;
    const mayTryAgain = this.isKept || (how !== "failed" && this.failures < MOST_CRASHES);
    const reason = (how === "failed" && this.lastError) || cause;
    if (how !== "finished" && mayTryAgain) {
      this.tryLater(reason);
    } else {
      if (how === "stopped" || how === "crashed") this.log(`error: ${cause}`);
      this.environment.ended(this, how === "finished" ? undefined : reason);
    }
  }

  /** Whether it is started again after any fault. A command might do harm if it were run again and again. */
  private get isKept(): boolean {
    const { inputs, finite } = this.definition;
    const runsCommand = inputs.some(
      ({ relation }) => relation.kind === "source" && commandsOf(relation.source).length > 0,
    );
    return this.environment.home.durable && !finite && !runsCommand;
  }

  private tryLater(problem: string): void {
    if (this.stopping.signal.aborted) return;
    const pause = Math.min(FIRST_PAUSE_MILLIS * 2 ** this.failures++, LONGEST_PAUSE_MILLIS);
    this.trouble = withoutSecrets(problem);
    this.log(`warning: the flow is down: ${problem}; it is started again in ${pause / 1000} s`);
    this.retry = setTimeout(() => {
      this.restarts++;
      void this.resume();
    }, pause);
  }
}

/** The error among what a process said, with the lines that explain it. */
function failureOf(messages: readonly string[]): string | undefined {
  const first = messages.findIndex((line) => line.startsWith("error: "));
  return first < 0 ? undefined : messages.slice(first).join(". ").slice("error: ".length);
}
