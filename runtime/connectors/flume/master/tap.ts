// FROM NODE with a master: the node's sink gets a second branch, to this flow, for as long as the flow runs.
import { setTimeout as sleep } from "node:timers/promises";
import type { Source, SourceContext } from "../../../api/source.js";
import { causeOf, UsageError } from "../../../core/errors.js";
import { COLLECTOR_HOST, type Settings, textSetting } from "../../../core/settings.js";
import type { Access } from "../../common/net/access.js";
import { formatAddress } from "../../common/net/address.js";
import type { Listener, PortRange } from "../../common/net/listener.js";
import type { Endpoint } from "../../common/net/parameters.js";
import { openCollector } from "../collector.js";
import type { Master, NodeConfig } from "./master.js";
import { addressFor, isUnused } from "./tap-address.js";
import { isMarked, setMark } from "./tap-marks.js";
import { addTap, removeTaps, tapsIn } from "./tap-text.js";

const CHECK_MILLIS = 5000;
/** A node hears of a change at its next heartbeat, which by default is within five seconds. */
const LEAVE_MILLIS = 6000;
const COLLECTOR_SOURCE = /^\s*(?:(?:auto)?collector|rpc|thrift|avro|logical)Source\b/i;

export interface TapOptions {
  readonly master: Master;
  readonly ports: PortRange;
  /** The ports that FROM NODE takes by itself. */
  readonly range: PortRange;
  readonly access: Access;
  readonly settings: Settings;
  log(line: string): void;
}

export async function openTap(node: string, options: TapOptions): Promise<Source> {
  const { master, ports, access, settings } = options;
  if (access.credentials !== undefined) throw new UsageError("a Flume 0.9 node cannot send with TLS; use --allow");
  const { source } = await configOf(node, master);
  // A collector passes on its agents' end-to-end marks, and only it knows when their events are stored.
  const listener = await openCollector(ports, access, async (tag) =>
    COLLECTOR_SOURCE.test(source) ? undefined : master.acknowledge(tag),
  );
  const given = textSetting(settings, COLLECTOR_HOST);
  const host = given === "auto" ? await addressFor(node, listener.bound.address, master) : given;
  const tap = new Tap(node, { host, port: listener.bound.port }, listener, options);
  return { ...listener, attached: tap.attached, run: (context) => tap.run(context) };
}

async function configOf(node: string, master: Master): Promise<NodeConfig> {
  const config = await master.configOf(node);
  if (config === undefined) throw new Error(`the Flume master has no configuration for a node ${JSON.stringify(node)}`);
  return config;
}

class Tap {
  private onAttached = (): void => {};
  readonly attached = new Promise<void>((resolve) => (this.onAttached = resolve));
  private readonly isOurs = ({ host, port }: Endpoint): boolean => host === this.own.host && port === this.own.port;

  constructor(
    private readonly node: string,
    private readonly own: Endpoint,
    private readonly listener: Listener,
    private readonly options: TapOptions,
  ) {}

  async run(context: SourceContext): Promise<void> {
    const closing = new AbortController();
    const listening = this.listener.run({ ...context, stop: closing.signal });
    try {
      if (context.stop.aborted) return;
      await this.attach().catch(async (error) => {
        // The master may have done it, and only its answer been lost.
        await this.remove().catch(() => {});
        throw new Error(`cannot attach to the node ${this.node}: ${causeOf(error)}`);
      });
      this.onAttached();
      await this.watch(context);
      await this.restore();
      // A node whose branch refuses it fails as a whole, so the port stays until the node has let go.
      for (const end = performance.now() + LEAVE_MILLIS; this.listener.connections() > 0 && performance.now() < end; )
        await sleep(20);
    } finally {
      closing.abort();
      await listening;
    }
  }

  private async attach(): Promise<void> {
    const { node, own } = this;
    const { master, log } = this.options;
    const config = await configOf(node, master);
    const stale: Endpoint[] = [];
    for (const tap of tapsIn(config.sink)) if (await this.isStale(tap)) stale.push(tap);
    const original = removeTaps(config.sink, ({ host, port }) =>
      stale.some((tap) => tap.host === host && tap.port === port),
    );
    if (!this.isInRange(own)) setMark(node, own, true);
    await master.configure(node, { ...config, sink: addTap(original, own) });
    for (const tap of stale) if (!this.isOurs(tap)) setMark(node, tap, false);
    log(
      `attached to the node ${node}, which now also sends to ${formatAddress(own.host, own.port)}${stale.length > 0 ? ", in place of a flow that has gone" : ""}`,
    );
  }

  /** Whether the tap belonged to a flow on this machine that has gone. */
  private async isStale(tap: Endpoint): Promise<boolean> {
    if (this.isOurs(tap)) return true;
    const wasFlow = tap.host === this.own.host && (this.isInRange(tap) || isMarked(this.node, tap));
    return wasFlow && isUnused(this.listener.bound.address, tap.port);
  }

  private isInRange({ port }: Endpoint): boolean {
    return port >= this.options.range.first && port <= this.options.range.last;
  }

  /** Until the flow stops. A flow that no longer gets the node's events must not seem to see a quiet node. */
  private async watch({ stop, notice }: SourceContext): Promise<void> {
    for (let attached = true; await sleep(CHECK_MILLIS, true, { signal: stop }).catch(() => false); ) {
      const was: boolean = attached;
      attached = await this.options.master.configOf(this.node).then(
        (config) => tapsIn(config?.sink ?? "").some(this.isOurs),
        () => was,
      );
      if (was && !attached)
        notice(`warning: someone changed the sink of the node ${this.node}, which no longer sends to this flow`);
    }
  }

  private async restore(): Promise<void> {
    const { node, own } = this;
    const { log } = this.options;
    try {
      log(
        (await this.remove())
          ? `restored the sink of the node ${node}`
          : `left the sink of the node ${node} as it is, since someone changed it`,
      );
    } catch (error) {
      const problem = `cannot restore the sink of the node ${node}, which still sends to ${formatAddress(own.host, own.port)}`;
      throw new Error(`${problem}: ${causeOf(error)}; the next flow that attaches from here removes that`);
    }
  }

  /** Takes out this flow's branch alone, so that another flow's stays. Resolves to whether it was there. */
  private async remove(): Promise<boolean> {
    const { master } = this.options;
    const config = await master.configOf(this.node);
    const sink = config && removeTaps(config.sink, this.isOurs);
    const found = config !== undefined && sink !== undefined && sink !== config.sink;
    if (found) await master.configure(this.node, { ...config, sink });
    setMark(this.node, this.own, false);
    return found;
  }
}
