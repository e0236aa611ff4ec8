// ClientConsole: the server calls a client back with its rows.
import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import { connect as connectSecurely } from "node:tls";
import { isLoopback, plainAddress } from "../../runtime/connectors/common/net/address.js";
import type { Credentials } from "../../runtime/connectors/common/net/credentials.js";
import { ONEWAY, string } from "../../runtime/connectors/flume/thrift/write.js";
import { plural } from "../../runtime/core/printable.js";
import type { ConsoleItem, Session } from "../environment/session.js";
import { frameOf } from "./wire.js";

const CONNECT_MILLIS = 3000;

/**
 * Only the caller's own address is ever dialled, so a name in `host` is not looked up. Rows do not cross a network
 * in the clear: there the console must show a certificate that the server's authority has signed.
 */
export function checkConsole(caller: string, host: string, credentials: Credentials | undefined): void {
  if (isIP(host) !== 0 && plainAddress(host) !== caller) throw new Error(`${host} is not the caller's address`);
  if (!isLoopback(caller) && credentials?.ca === undefined)
    throw new Error("beyond loopback, a console needs a client certificate");
}

export async function dialConsole(
  caller: string,
  host: string,
  port: number,
  credentials: Credentials | undefined,
): Promise<Socket> {
  checkConsole(caller, host, credentials);
  const isLocal = isLoopback(caller);
  const target = { host: caller, port, noDelay: true, keepAlive: true };
  const socket = isLocal
    ? connect(target)
    : connectSecurely({ ...target, ...credentials, checkServerIdentity: () => undefined });
  socket.on("error", () => {});
  try {
    await once(socket, isLocal ? "connect" : "secureConnect", { signal: AbortSignal.timeout(CONNECT_MILLIS) });
    return socket.resume();
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

function callsOf({ kind, flow, text }: ConsoleItem): Buffer[] {
  const call = (name: string, line: string): Buffer =>
    frameOf({ name, type: ONEWAY, sequence: 0 }, { 1: string(line) });
  if (kind === "header" || kind === "rows") {
    return text
      .split("\n")
      .slice(0, -1)
      .map((line) => call("sendInfo", line));
  }
  const line = kind === "lost" ? `${plural(Number(text), "row")} lost, since this console did not keep up` : text;
  return line === "" ? [] : [call("sendErr", `flow ${flow}: ${line}`)];
}

/** Resolves when the session or the socket has closed. */
export async function feedConsole(session: Session, socket: Socket): Promise<void> {
  socket.on("close", () => session.close());
  for (let items = await session.take(); items !== undefined && !socket.destroyed; items = await session.take()) {
    const bytes = Buffer.concat(items.flatMap(callsOf));
    await new Promise((resolve) => socket.write(bytes, resolve));
    // A flood must leave other clients their turn.
    await new Promise(setImmediate);
  }
  socket.destroySoon();
}
