import { type Destination, NOWHERE } from "../output/destination.js";
import { hasMaster, numberSetting, STALL_TIME } from "../settings.js";
import type { SinkContext } from "../sinks/open.js";
import { bothOutlets, directOutlet, type Outlet } from "../sinks/outlet.js";
import { isLocal, leavesOf, type SinkSpec } from "../sinks/spec.js";
import type { FlowOutput } from "./definition.js";
import type { Host } from "./host.js";
import { LocalOutputs } from "./local-outputs.js";
import type { FlowOptions } from "./options.js";
import { limitedNotice } from "./rate-limit.js";

export interface Outputs {
  /** By the query's name. A stream that only other queries read has none. */
  readonly outlets: ReadonlyMap<string, Outlet>;
  readonly rejects: Destination;
}

/** What must be done however the flow ends is added to `farewells`. */
export async function openOutputs(
  outputs: readonly FlowOutput[],
  sinks: readonly (SinkSpec | undefined)[],
  { settings, rejects }: FlowOptions,
  host: Host,
  ending: { readonly failure: AbortController; readonly farewells: (() => Promise<void>)[] },
): Promise<Outputs> {
  const locals = new LocalOutputs(sinks.flatMap((sink) => (sink ? leavesOf(sink) : [])).filter(isLocal), host);
  const context: SinkContext = {
    stop: host.stop,
    failure: ending.failure,
    say: host.say,
    notice: limitedNotice(host),
    patienceMillis: numberSetting(settings, STALL_TIME),
    openLocal: (sink, output) => locals.open(sink, output),
  };

  async function outletTo(sink: SinkSpec, output: FlowOutput): Promise<Outlet> {
    if (isLocal(sink)) return directOutlet(await locals.open(sink, output));
    return (await import("../sinks/open.js")).openCourier(sink, output, context);
  }

  async function nodeFor(output: FlowOutput): Promise<Outlet> {
    const { openNodeOutlet } = await import("../flume/master/node-outlet.js");
    const { outlet, leave } = await openNodeOutlet(output, settings, context, host.stdout);
    ending.farewells.push(leave);
    return outlet;
  }

  const outlets = new Map<string, Outlet>();
  for (const [index, output] of outputs.entries()) {
    const sink = sinks[index];
    const own = sink && (await outletTo(sink, output));
    const node = output.named && hasMaster(settings) ? await nodeFor(output) : undefined;
    const outlet = own && node ? bothOutlets(own, node) : (own ?? node);
    if (outlet !== undefined) outlets.set(output.name, outlet);
  }
  const opened = { outlets, rejects: rejects === undefined ? NOWHERE : await locals.openFile(rejects) };
  locals.empty();
  return opened;
}
