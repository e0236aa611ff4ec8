// All that must be ready before a flow's process is made.

import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Lock } from "../../runtime/checkpoint/lock.js";
import { sinkListens } from "../../runtime/connectors/sink-spec.js";
import { attempt } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";
import type { Launch } from "../../runtime/node/hosted/messages.js";
import { COLLECTOR_ALLOW, COLLECTOR_BIND, COLLECTOR_TLS, listOf, settingOf, tlsFilesOf } from "../config/settings.js";
import type { Definitions } from "../environment/definitions.js";
import type { Home } from "../environment/home.js";
import type { Policy } from "../environment/policy.js";
import type { Ports } from "../spools/ports.js";
import { checkRecipe, type FlowSpec, hostedProgram, routeOf, sourceOf } from "./program.js";

/** A little more than the process of a server that was killed may take to leave. */
const PREDECESSOR_MILLIS = 7000;

export interface LaunchContext {
  readonly home: Home;
  readonly definitions: Definitions;
  readonly ports: Ports;
  readonly settings: Settings;
  readonly policy: Policy | undefined;
}

export interface PreparedFlow {
  readonly bundle: string;
  readonly hasUserCode: boolean;
  /** Of its ports, by their spools. */
  readonly addresses: ReadonlyMap<number, string | undefined>;
  readonly launch: Pick<Launch, "args" | "folders">;
}

export async function prepareLaunch(
  flow: FlowSpec & { log(line: string): void },
  { home, definitions, ports, settings, policy }: LaunchContext,
  stop: AbortSignal,
): Promise<PreparedFlow> {
  checkRecipe(flow, policy);
  const { javascript, hasUserCode } = await hostedProgram(flow, sourceOf(flow, definitions, settings), policy);
  const addresses = new Map<number, string | undefined>();
  for (const port of ports.feeding(flow.inputs)) {
    await ports.vacated(port);
    const { address, warnings = [] } = await port.bind();
    addresses.set(port.spool.id, address);
    for (const warning of warnings) flow.log(warning);
  }
  const folder = home.make("flows", flow.id);
  const [bundle, state] = [join(folder, "flow.cjs"), join(folder, "state")];
  await awaitPredecessor(state, stop);
  attempt(`write ${bundle}`, () => writeFileSync(bundle, javascript));
  // The policy has already had its say on commands.
  return {
    bundle,
    hasUserCode,
    addresses,
    launch: { args: [`--state=${state}`, "--allow-exec", ...portArguments(flow, settings)], folders: policy?.folders },
  };
}

/** A sink's port is opened as the shared ports are. A flow may not read the server's TLS key, so with one it stays on loopback. */
function portArguments(flow: FlowSpec, settings: Settings): string[] {
  const { sink } = routeOf(flow);
  if (sink === undefined || !sinkListens(sink) || tlsFilesOf(settings, COLLECTOR_TLS).cert !== undefined) return [];
  const rules = listOf(settings, COLLECTOR_ALLOW).map((rule) => `--allow=${rule}`);
  return [`--bind=${settingOf(settings, COLLECTOR_BIND)}`, ...rules];
}

/** If the state is still held after that, the new process says by whom. */
async function awaitPredecessor(state: string, stop: AbortSignal): Promise<void> {
  const end = performance.now() + PREDECESSOR_MILLIS;
  while (existsSync(state) && performance.now() < end && !stop.aborted) {
    const lock = await Lock.take(state).catch(() => undefined);
    if (lock !== undefined) return lock.release();
    await sleep(50);
  }
}
