import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { type AddressInfo, isIP } from "node:net";
import type { TlsOptions } from "node:tls";
import type { ListenOptions } from "../../../api/listen.js";
import { causeOf } from "../../../core/errors.js";
import { MAX_CONNECTIONS } from "../../../core/limits.js";
import { printable } from "../../../core/printable.js";
import type { Access } from "./access.js";
import { allowList } from "./access.js";
import { formatAddress, isLoopback, plainAddress } from "./address.js";
import { readCredentials } from "./credentials.js";

const REQUEST_MILLIS = 10_000;
const HEADERS = { "cache-control": "no-store", "x-content-type-options": "nosniff", "referrer-policy": "no-referrer" };

export interface Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string;
  readonly headers?: Readonly<Record<string, string>>;
}

export function textReply(status: number, text: string, headers?: Reply["headers"]): Reply {
  return { status, type: "text/plain; charset=utf-8", body: `${printable(text)}\n`, headers };
}

export function metricsReply(body: string): Reply {
  return { status: 200, type: "text/plain; version=0.0.4; charset=utf-8", body };
}

export interface WebServer {
  readonly url: string;
  readonly loopback: boolean;
  close(): void;
}

/** Undefined for a path that it does not have. */
export type Routes = (path: string, request: IncomingMessage) => Promise<Reply | undefined> | Reply | undefined;

export interface WebPort extends Pick<Access, "bind">, Partial<Pick<Access, "allows">> {
  readonly port: number;
  readonly tls: TlsOptions | undefined;
}

/** Serves pages that change nothing. */
export async function serveWeb(
  { bind, port, allows, tls }: WebPort,
  routes: Routes,
  what: string = "--http",
): Promise<WebServer> {
  const limits = { requestTimeout: REQUEST_MILLIS, headersTimeout: REQUEST_MILLIS, connectionsCheckingInterval: 1000 };
  const server = tls
    ? createSecureServer({ ...limits, ...tls, handshakeTimeout: REQUEST_MILLIS })
    : createServer(limits);
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen(port, bind), "listening");
  } catch (error) {
    throw new Error(`cannot serve ${what} on ${formatAddress(bind, port)}: ${causeOf(error)}`);
  }
  const bound = server.address() as AddressInfo;
  const loopback = isLoopback(bound.address);

  async function replyTo(request: IncomingMessage): Promise<Reply> {
    if (allows?.(plainAddress(request.socket.remoteAddress)) === false)
      return textReply(403, "your address is not in --allow");
    if (loopback && tls === undefined && !isLocalName(request.headers.host))
      return textReply(403, "ask for this page at localhost, or at an IP address");
    if (request.method !== "GET" && request.method !== "HEAD")
      return textReply(405, "only GET is served", { allow: "GET, HEAD" });
    return (await routes(request.url?.replace(/\?.*/s, "") ?? "", request)) ?? textReply(404, "there is no such page");
  }

  // A connection that cannot be accepted is no reason to stop.
  server.on("error", () => {});
  server.on("request", async (request: IncomingMessage, response: ServerResponse) => {
    const { status, type, body, headers } = await replyTo(request).catch((error) => textReply(500, causeOf(error)));
    response.writeHead(status, { ...HEADERS, ...headers, "content-type": type }).end(body);
  });
  return {
    url: `http${tls ? "s" : ""}://${formatAddress(bound.address, bound.port)}/`,
    loopback,
    close: () => server.close().closeAllConnections(),
  };
}

/** `serveWeb` by a flow's options. `isOpen`: anyone on the network may ask. */
export async function serveFlowPort(
  { bind, allow, tls }: ListenOptions,
  port: number,
  routes: Routes,
  what?: string,
): Promise<WebServer & { readonly isOpen: boolean }> {
  const allows = allowList(allow);
  const secure = tls && { ...readCredentials(tls), requestCert: tls.ca !== undefined };
  const server = await serveWeb({ bind, port, allows, tls: secure }, routes, what);
  return { ...server, isOpen: !server.loopback && allows === undefined && tls?.ca === undefined };
}

/** Any web site can point a name of its own at 127.0.0.1, and so have a visitor's browser read this port. */
function isLocalName(header: string = "localhost"): boolean {
  const name = header.replace(/:\d*$/, "").replace(/^\[(.*)\]$/, "$1");
  return /^(?:.+\.)?localhost$/i.test(name) || isIP(name) !== 0;
}
