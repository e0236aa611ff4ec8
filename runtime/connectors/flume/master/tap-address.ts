// Where a node should send to reach this flow.
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { createServer } from "node:net";
import { hostname, networkInterfaces } from "node:os";
import { isLoopback, isWildcard } from "../../common/net/address.js";
import type { Master } from "./master.js";

export async function addressFor(node: string, bound: string, master: Master): Promise<string> {
  if (!isLoopback(bound) && !isWildcard(bound)) return bound;
  const { local, remote } = master.ends;
  const nodeHost = await master.hostOf(node).catch(() => undefined);
  const near = nodeHost === undefined ? isOwn(remote) : await mayBeThisMachine(nodeHost);
  if (isWildcard(bound)) return isLoopback(local) && !near ? hostname() : local;
  if (near) return bound;
  throw new Error(
    `the node ${node} is on ${nodeHost ?? "another machine"}, and could not reach ${bound}; give --bind an address that it can`,
  );
}

function isOwn(address: string): boolean {
  return (
    isLoopback(address) ||
    Object.values(networkInterfaces()).some((own) => own?.some((each) => each.address === address))
  );
}

async function mayBeThisMachine(host: string): Promise<boolean> {
  if (host === hostname()) return true;
  const found = await lookup(host, { all: true }).catch(() => undefined);
  return found?.some(({ address }) => isOwn(address)) ?? true;
}

/** Binding the port finds that out without troubling a flow that has it. */
export async function isUnused(bound: string, port: number): Promise<boolean> {
  const server = createServer();
  const unused = await once(server.listen(port, bound), "listening").then(
    () => true,
    () => false,
  );
  server.close();
  return unused;
}
