import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { type AddressInfo, isIP } from "node:net";
import type { TlsOptions } from "node:tls";
import type { Access } from "../../connectors/common/net/access.js";
import { formatAddress, isLoopback, plainAddress } from "../../connectors/common/net/address.js";
import { causeOf } from "../../core/errors.js";
import { MAX_CONNECTIONS } from "../../core/limits.js";
import { type Reply, textReply } from "./replies.js";

const REQUEST_MILLIS = 10_000;
const HEADERS = { "cache-control": "no-store", "x-content-type-options": "nosniff", "referrer-policy": "no-referrer" };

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
export async function serveWeb({ bind, port, allows, tls }: WebPort, routes: Routes): Promise<WebServer> {
  const limits = { requestTimeout: REQUEST_MILLIS, headersTimeout: REQUEST_MILLIS, connectionsCheckingInterval: 1000 };
  const server = tls
    ? createSecureServer({ ...limits, ...tls, handshakeTimeout: REQUEST_MILLIS })
    : createServer(limits);
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen(port, bind), "listening");
  } catch (error) {
    throw new Error(`cannot serve --http on ${formatAddress(bind, port)}: ${causeOf(error)}`);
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

/** Any web site can point a name of its own at 127.0.0.1, and so have a visitor's browser read this port. */
function isLocalName(header: string = "localhost"): boolean {
  const name = header.replace(/:\d*$/, "").replace(/^\[(.*)\]$/, "$1");
  return /^(?:.+\.)?localhost$/i.test(name) || isIP(name) !== 0;
}
