import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { causeOf, hasCode } from "../errors.js";
import { MAX_CONNECTIONS } from "../limits.js";
import type { Intake, Source } from "../sources/source.js";
import { Connection, formatAddress } from "./connection.js";

/** Listens on the first free port of a range. */
export async function openCollector(host: string, firstPort: number, lastPort: number): Promise<Source> {
  const early: Socket[] = [];
  let accept = (socket: Socket): unknown => early.push(socket);
  const server = createServer({ allowHalfOpen: true, noDelay: true, keepAlive: true }, (socket) => {
    // Whoever reads the socket sees its errors; this only keeps them from ending the process.
    socket.on("error", () => {});
    accept(socket);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await listen(server, host, firstPort, lastPort);
  const { address, port } = server.address() as AddressInfo;

  async function run(intake: Intake): Promise<void> {
    const open = new Map<Connection, Promise<void>>();
    accept = (socket: Socket): void => {
      const connection = new Connection(socket, intake);
      open.set(
        connection,
        connection.serve().finally(() => open.delete(connection)),
      );
    };
    early.splice(0).forEach(accept);
    server.on("drop", () => intake.notice(`refused a connection: ${MAX_CONNECTIONS} are open, which is the limit`));
    server.on("error", (error) => intake.notice(`cannot accept a connection: ${causeOf(error)}`));

    if (!intake.stop.aborted) await once(intake.stop, "abort");
    // Connections that the system has accepted already get one more turn to reach us.
    await new Promise((resolve) => setTimeout(resolve, 1));
    server.close();
    for (const connection of open.keys()) connection.windDown();
    await Promise.all(open.values());
  }
  return { live: true, address: formatAddress(address, port), run };
}

async function listen(server: Server, host: string, firstPort: number, lastPort: number): Promise<void> {
  for (let port = firstPort; port <= lastPort; port++) {
    try {
      await once(server.listen(port, host), "listening");
      return;
    } catch (error) {
      if (hasCode(error, "EADDRINUSE") && firstPort < lastPort) continue;
      const cure = hasCode(error, "EADDRINUSE", "EACCES") ? "choose another with --port" : "check --bind";
      throw new Error(`cannot listen on ${formatAddress(host, port)}: ${causeOf(error)}; ${cure}`);
    }
  }
  throw new Error(`no port from ${firstPort} to ${lastPort} is free on ${host}; choose one with --port`);
}
