// HTTP proxies, as the environment names them.
import { type OutgoingHttpHeaders, request as plainRequest, type RequestOptions } from "node:http";
import { Agent, type AgentOptions, request as secureRequest } from "node:https";
import { BlockList, isIP } from "node:net";
import { unescape as decode } from "node:querystring";
import type { Duplex } from "node:stream";
import { type ConnectionOptions, connect } from "node:tls";
import { roughSeconds } from "../../../core/duration.js";
import { causeOf } from "../../../core/errors.js";
import { formatAddress, isLoopback } from "./address.js";

/** Undefined if the address is to be reached directly, as this machine's own always are. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): URL | undefined {
  const nameOf = (lower: string): string => (env[lower]?.trim() ? lower : lower.toUpperCase());
  const variable = nameOf(url.protocol.replace(":", "_proxy"));
  const value = env[variable]?.trim();
  const host = hostOf(url).replace(/\.$/, "");
  if (!value || (isIP(host) ? isLoopback(host) : /(?:^|\.)localhost$/.test(host))) return undefined;
  const rules = env[nameOf("no_proxy")]?.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (rules.some((rule) => exempts(rule, host, portOf(url)))) return undefined;
  const address = value.includes("://") ? value : `http://${value}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  throw new Error(`the environment variable ${variable} must be the address of an http:// or https:// proxy`);
}

/** A rule is `*`, a domain with its subdomains, an address or a subnet; all but a subnet may have a port. */
function exempts(rule: string, host: string, port: number): boolean {
  const [, name = rule, ownPort = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(rule) ?? [];
  if (Number(ownPort) !== port) return false;
  const [address = "", bits] = name.replace(/[[\]]/g, "").split("/");
  const version = isIP(host);
  if (version === 0) return name === "*" || `.${host}`.endsWith(`.${name.replace(/^\*?\.|\.$/g, "")}`);
  const [family, most] = version === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  if (isIP(address) !== version || !/^\d+$/.test(bits ?? "0") || Number(bits) > most) return name === "*";
  const subnet = new BlockList();
  subnet.addSubnet(address, Number(bits ?? most), family);
  return subnet.check(host, family);
}

function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, "");
}

function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === "https:" ? 443 : 80));
}

/** A request to the proxy itself, about that host. */
function toProxy(proxy: URL, host: string, path: string, headers: OutgoingHttpHeaders = {}): RequestOptions {
  const { protocol, username, password } = proxy;
  const login = Buffer.from(`${decode(username)}:${decode(password)}`).toString("base64");
  const hostname = hostOf(proxy);
  // Node would check the proxy's certificate against the Host header.
  const tls = { servername: isIP(hostname) ? "" : hostname };
  const own = { host, ...(username + password !== "" && { "proxy-authorization": `Basic ${login}` }) };
  return { protocol, hostname, port: portOf(proxy), path, headers: { ...headers, ...own }, ...tls };
}

export function proxyFailure({ host }: URL, error: unknown): Error {
  return new Error(`the proxy ${host}: ${causeOf(error)}`);
}

/** A plain request goes to the proxy, with its whole address in place of a path. */
export function forwardedBy(proxy: URL, url: URL, headers: OutgoingHttpHeaders): RequestOptions {
  return toProxy(proxy, url.host, url.origin + url.pathname + url.search, headers);
}

/** HTTPS through a proxy's CONNECT, so that the proxy sees only the host. */
export class TunnelAgent extends Agent {
  constructor(
    private readonly proxy: URL,
    private readonly timeoutMillis: number,
    options: AgentOptions,
  ) {
    super(options);
  }

  override createConnection(options: RequestOptions, done?: (error: Error | null, socket: Duplex) => void): undefined {
    this.tunnelTo(formatAddress(options.host as string, Number(options.port))).then(
      (socket) => done?.(null, connect({ ...(options as ConnectionOptions), socket })),
      (error) => done?.(proxyFailure(this.proxy, error), undefined as never),
    );
  }

  private tunnelTo(address: string): Promise<Duplex> {
    const { proxy, timeoutMillis } = this;
    const request = proxy.protocol === "https:" ? secureRequest : plainRequest;
    const sent = request({ ...toProxy(proxy, address, address), method: "CONNECT", agent: false });
    const giveUp = (): unknown => sent.destroy(new Error(`no answer came in ${roughSeconds(timeoutMillis)}`));
    const timer = setTimeout(giveUp, timeoutMillis);
    return new Promise<Duplex>((resolve, reject) => {
      sent.on("error", reject).on("connect", ({ statusCode = 0 }, socket) => {
        if (statusCode >= 200 && statusCode < 300) return resolve(socket);
        socket.destroy();
        reject(new Error(`it answers ${statusCode}`));
      });
      sent.end();
    }).finally(() => clearTimeout(timer));
  }
}
