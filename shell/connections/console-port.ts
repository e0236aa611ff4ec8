// ClientConsole, for FlumeBase's own server, which has no other way to deliver rows.
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { causeOf, hasCode } from "../../runtime/core/errors.js";
import { MAX_FRAME_BYTES } from "../../runtime/core/limits.js";
import { Session } from "../../server/environment/session.js";
import { messagesOf, textAt } from "../../server/thrift/wire.js";

const PORTS_TRIED = 100;
/** The console's lines do not name their flow. */
export const UNKNOWN_FLOW = 0;

export interface ConsolePort {
  readonly port: number;
  readonly session: Session;
  close(): void;
}

/** Listens at the address by which the server knows us, and only to the server. */
export async function openConsolePort({ localAddress, remoteAddress }: Socket, first: number): Promise<ConsolePort> {
  const session = new Session();
  const sockets = new Set<Socket>();
  async function receive(socket: Socket): Promise<void> {
    sockets.add(socket.on("error", () => {}));
    if (socket.remoteAddress !== remoteAddress) return;
    for await (const { name, body } of messagesOf(socket, () => MAX_FRAME_BYTES)) {
      const text = textAt(body, 1) ?? "";
      if (name === "sendInfo") await session.offer(UNKNOWN_FLOW, `${text}\n`, 1, 0);
      else session.post({ kind: "note", flow: UNKNOWN_FLOW, text });
    }
  }
  const server = createServer(async (socket) => {
    await receive(socket).catch(() => {});
    sockets.delete(socket.destroy());
  });
  for (let port = first; !server.listening; port++) {
    await once(server.listen(port, localAddress), "listening").catch((error) => {
      if (!hasCode(error, "EADDRINUSE") || port >= first + PORTS_TRIED - 1)
        throw new Error(`cannot listen for its rows on port ${port}: ${causeOf(error)}`);
    });
  }
  function close(): void {
    server.close();
    for (const socket of sockets) socket.destroy();
    session.close();
  }
  return { port: (server.address() as AddressInfo).port, session, close };
}
