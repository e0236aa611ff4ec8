import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { SourceContext, StreamSource } from "../../../api/source.js";
import { causeOf, hasCode } from "../../../core/errors.js";
import { MAX_CONNECTIONS, MAX_HELD_BYTES, mebibytes } from "../../../core/limits.js";
import { type Access, exposure } from "./access.js";
import { formatAddress } from "./address.js";
import { AdmissionQueue } from "./admission-queue.js";
import { Sender, type SenderContext } from "./sender.js";

const TICK_MILLIS = 50;

export interface PortRange {
  readonly first: number;
  readonly last: number;
}

export interface Listener extends StreamSource {
  readonly bound: AddressInfo;
  /** How many senders are connected. */
  connections(): number;
}

/** Listens on the first free port of a range. `serve` resolves when its sender has ended. */
export async function openListener(
  ports: PortRange,
  access: Access,
  serve: (sender: Sender) => Promise<void>,
): Promise<Listener> {
  const early: Socket[] = [];
  let accept = (socket: Socket): unknown => early.push(socket) > MAX_CONNECTIONS && early.pop()?.destroy();
  const server = createServer({ allowHalfOpen: true, noDelay: true, keepAlive: true }, (socket) => {
    // Whoever reads the socket sees its errors; this only keeps them from ending the process.
    socket.on("error", () => {});
    accept(socket);
  });
  await listen(server, access.bind, ports);
  const bound = server.address() as AddressInfo;
  let senders: Senders | undefined;
  const partitions = new Map<string, Sender>();

  async function run(context: SourceContext): Promise<void> {
    const all = new Senders(context, partitions, access, serve);
    senders = all;
    accept = (socket: Socket): void => all.accept(socket);
    early.splice(0).forEach(accept);
    server.on("error", (error) => context.notice(`cannot accept a connection: ${causeOf(error)}`));
    const ticks = setInterval(() => all.tick(), TICK_MILLIS);

    if (!context.stop.aborted) await once(context.stop, "abort");
    // Connections that the system has accepted already get one more turn to reach us.
    await sleep(1);
    server.close();
    await Promise.all(all.open.values());
    clearInterval(ticks);
  }
  return {
    mode: "live",
    address: formatAddress(bound.address, bound.port),
    warnings: exposure(access, bound.address, bound.port),
    bound,
    partitions,
    connections: () => senders?.open.size ?? 0,
    run,
  };
}

async function listen(server: Server, host: string, { first, last }: PortRange): Promise<void> {
  for (let port = first; port <= last; port++) {
    try {
      await once(server.listen({ port, host, backlog: 2 * MAX_CONNECTIONS }), "listening");
      return;
    } catch (error) {
      if (!hasCode(error, "EADDRINUSE") || first === last) throw listenFailure(host, port, error);
    }
  }
  throw new Error(`no port from ${first} to ${last} is free on ${host}; choose one with --port`);
}

export function listenFailure(host: string, port: number, error: unknown): Error {
  const hint = hasCode(error, "EADDRINUSE", "EACCES") ? "choose another with --port" : "check --bind";
  return new Error(`cannot listen on ${formatAddress(host, port)}: ${causeOf(error)}; ${hint}`);
}

/** A port's open connections, kept within the limits that they share. */
class Senders implements SenderContext {
  /** Oldest first. */
  readonly open = new Map<Sender, Promise<void>>();
  readonly admission: AdmissionQueue;
  readonly stallMillis: number;
  private held = 0;

  constructor(
    readonly context: SourceContext,
    readonly partitions: Map<string, Sender>,
    private readonly access: Access,
    private readonly serve: (sender: Sender) => Promise<void>,
  ) {
    // If the flow has failed, the delivery that comes next says so.
    this.admission = new AdmissionQueue(() => context.ready().catch(() => {}));
    this.stallMillis = access.stallMillis;
  }

  accept(socket: Socket): void {
    const sender = new Sender(socket, this);
    const refusal = this.access.allows?.(sender.host) === false ? "its address is not in --allow" : this.makeRoom();
    if (refusal !== undefined) {
      this.context.notice(`refused the connection from ${sender.origin.name}: ${refusal}`);
      sender.close();
      return;
    }
    this.partitions.set(sender.origin.partition, sender);
    const served = this.serve(sender).then(
      () => sender.close(),
      (error) => sender.close(this.context.stop.aborted ? undefined : causeOf(error)),
    );
    this.open.set(
      sender,
      served.finally(() => {
        this.open.delete(sender);
        this.partitions.delete(sender.origin.partition);
      }),
    );
  }

  /** Connections that say nothing must not keep out those that would. */
  private makeRoom(): string | undefined {
    if (this.open.size < MAX_CONNECTIONS) return undefined;
    const limit = `${MAX_CONNECTIONS} connections are open, which is the limit`;
    const silent = [...this.open.keys()].find((sender) => sender.silent);
    if (silent === undefined) return limit;
    silent.close(`it has sent no event, and ${limit}`);
    this.open.delete(silent);
    return undefined;
  }

  account(growth: number): void {
    this.held += growth;
    if (growth <= 0 || this.held <= MAX_HELD_BYTES) return;
    const burden = ({ held, stalled }: Sender): number => held * (TICK_MILLIS + stalled);
    const worst = [...this.open.keys()].reduce((a, b) => (burden(b) > burden(a) ? b : a));
    worst.close(`it holds ${worst.held} bytes, and a port's senders together may hold ${mebibytes(MAX_HELD_BYTES)}`);
  }

  tick(): void {
    for (const sender of this.open.keys()) sender.tick(TICK_MILLIS);
  }
}
