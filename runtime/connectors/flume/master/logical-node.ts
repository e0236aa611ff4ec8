// A named stream as a node of a Flume 0.9 network, whose sink the Flume shell can set.
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { causeOf } from "../../../core/errors.js";
import { shorten } from "../../../core/printable.js";
import { hideAddresses } from "../../../core/secrets.js";
import { type Master, NODE_STATES, type NodeConfig } from "./master.js";

const HEARTBEAT_MILLIS = 1000;
const NO_SINK = "null";
/** FlumeBase's own nodes had the second. */
const NO_SOURCE = /^\s*(?:null|rtsqlsource\(.*\))\s*$/is;

export interface NodeOptions {
  readonly master: Master;
  /** Sends the stream to a sink from now on. It rejects if that cannot be done. */
  follow(sink: string): Promise<void>;
  notice(message: string): void;
}

export class LogicalNode {
  private state = NODE_STATES.HELLO;
  private version = 0n;
  private readonly leaving = new AbortController();
  private beating: Promise<void> | undefined;

  constructor(
    private readonly name: string,
    private readonly options: NodeOptions,
  ) {}

  /** A sink that the master has from before is followed from the first row. */
  async register(): Promise<void> {
    const { name } = this;
    const { master, notice } = this.options;
    try {
      const config = await master.configOf(name);
      if (config === undefined) await master.configure(name, { source: "null", sink: NO_SINK });
      else if (!NO_SOURCE.test(config.source))
        throw new Error("a node of that name has a source of its own; rename the stream");
      await this.beat();
    } catch (error) {
      throw new Error(`cannot register the stream ${name} as a logical node: ${causeOf(error)}`);
    }
    notice(`registered the stream ${name} as a logical node`);
    this.beating = this.keepBeating();
  }

  /** A sink that someone gave it is kept by the master for the next run. */
  async leave(): Promise<void> {
    const { master } = this.options;
    this.leaving.abort();
    await this.beating;
    try {
      if ((await master.configOf(this.name))?.sink === NO_SINK) await master.command("decommission", [this.name]);
    } catch {
      // The master will list the node as lost, which it is.
    }
  }

  private async keepBeating(): Promise<void> {
    const { signal } = this.leaving;
    for (let heard = true; await sleep(HEARTBEAT_MILLIS, true, { signal }).catch(() => false); ) {
      try {
        await this.beat();
        heard = true;
      } catch (error) {
        if (heard) this.options.notice(`warning: ${causeOf(error)}; the stream ${this.name} keeps its sink`);
        heard = false;
      }
    }
  }

  private async beat(): Promise<void> {
    const { master } = this.options;
    const hasNews = await master.heartbeat(this.name, hostname(), this.state, this.version);
    if (!hasNews && this.state !== NODE_STATES.HELLO) return;
    const config = await master.ownConfig(this.name);
    if (config !== undefined && config.version !== this.version) await this.adopt(config);
  }

  private async adopt({ version, sink }: NodeConfig): Promise<void> {
    const { follow, notice } = this.options;
    this.version = version;
    this.state = NODE_STATES.ACTIVE;
    try {
      await follow(sink);
    } catch (error) {
      this.state = NODE_STATES.ERROR;
      notice(
        `warning: the stream ${this.name} keeps its sink, since it cannot go to ${shorten(hideAddresses(sink))}: ${causeOf(error)}`,
      );
    }
  }
}
