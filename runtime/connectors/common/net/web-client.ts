import { Agent, type IncomingHttpHeaders, type OutgoingHttpHeaders, request } from "node:http";
import { Agent as SecureAgent } from "node:https";
import { roughSeconds } from "../../../core/duration.js";
import type { DialOptions } from "./dial.js";
import { forwardedBy, proxyFailure, TunnelAgent } from "./proxy.js";

const USUAL_BYTES = 1 << 16;
/** Under the five seconds after which many servers close an idle connection. */
const IDLE_MILLIS = 4000;

export interface Answer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Cut off at `mostBytes`. */
  readonly body: Buffer;
}

export interface Question {
  readonly headers?: OutgoingHttpHeaders;
  readonly body?: Buffer | string;
  readonly mostBytes?: number;
  readonly signal?: AbortSignal;
}

/** HTTP with connections that are used again, and with a bound on each answer's size and time. */
export class WebClient {
  /** Whether the last request got as far as a connection. */
  reached = false;
  private readonly plain: Agent;
  private readonly secure: Agent;

  constructor(private readonly dialOptions: DialOptions) {
    const options = { keepAlive: true, timeout: IDLE_MILLIS };
    const { proxy, credentials, timeoutMillis } = dialOptions;
    const secure = { ...options, ...credentials };
    this.plain = proxy?.protocol === "https:" ? new SecureAgent(options) : new Agent(options);
    this.secure = proxy === undefined ? new SecureAgent(secure) : new TunnelAgent(proxy, timeoutMillis, secure);
  }

  request(
    method: string,
    url: URL,
    { headers, body, mostBytes = USUAL_BYTES, signal }: Question = {},
  ): Promise<Answer> {
    const { timeoutMillis, proxy } = this.dialOptions;
    const isSecure = url.protocol === "https:";
    const agent = isSecure ? this.secure : this.plain;
    const all = { "user-agent": "rtsqlc", ...headers };
    const route = proxy === undefined || isSecure ? { headers: all } : forwardedBy(proxy, url, all);
    let timer: NodeJS.Timeout | undefined;
    this.reached = false;
    return new Promise<Answer>((resolve, reject) => {
      const sent = request(url, { method, agent, signal, ...route }, (response) => {
        const chunks: Buffer[] = [];
        let size = 0;
        const finish = (): void =>
          resolve({
            status: response.statusCode ?? 0,
            headers: response.headers,
            body: Buffer.concat(chunks, Math.min(size, mostBytes)),
          });
        response.on("error", reject).on("end", finish);
        response.on("data", (chunk: Buffer) => {
          chunks.push(chunk);
          size += chunk.length;
          if (size <= mostBytes) return;
          finish();
          sent.destroy();
        });
      });
      sent.on("socket", (socket) => {
        if (sent.reusedSocket) this.reached = true;
        else socket.once("encrypted" in socket ? "secureConnect" : "connect", () => (this.reached = true));
      });
      timer = setTimeout(
        () => sent.destroy(new Error(`no answer came in ${roughSeconds(timeoutMillis)}`)),
        timeoutMillis,
      );
      const isAboutProxy = (): boolean => proxy !== undefined && !isSecure && !this.reached;
      sent.on("error", (error) => reject(isAboutProxy() ? proxyFailure(proxy as URL, error) : error)).end(body);
    }).finally(() => clearTimeout(timer));
  }

  close(): void {
    this.plain.destroy();
    this.secure.destroy();
  }
}
