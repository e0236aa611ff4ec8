import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import type { Duplex } from "node:stream";
import { connect as connectSecurely } from "node:tls";
import type { TlsFiles } from "../../../api/listen.js";
import { Condition } from "../../../core/condition.js";
import { roughSeconds } from "../../../core/duration.js";
import { ByteQueue } from "../../../formats/framing/byte-queue.js";
import { type Credentials, readCredentials } from "./credentials.js";
import { deflated } from "./layers.js";

const LONGEST_CONNECT_MILLIS = 10_000;

export interface DialOptions {
  /** How long a peer may take to answer. */
  readonly timeoutMillis: number;
  /** With these, the connection uses TLS. */
  readonly credentials?: Credentials;
  readonly deflate?: boolean;
  /** For HTTP alone. */
  readonly proxy?: URL | undefined;
}

type TlsWish = Partial<TlsFiles> & { readonly tls?: boolean };

/** A spec that names a certificate or an authority asks for TLS by that. */
export function asksForTls({ tls, ca, cert }: TlsWish): boolean {
  return tls || ca !== undefined || cert !== undefined;
}

/** The files are read at once. */
export function dialOptionsFor(spec: TlsWish, timeoutMillis: number): DialOptions {
  const { ca, cert, key } = spec;
  return { timeoutMillis, credentials: asksForTls(spec) ? readCredentials({ ca, cert, key }) : undefined };
}

export async function dial(
  host: string,
  port: number,
  { timeoutMillis, credentials, deflate }: DialOptions,
): Promise<ClientSocket> {
  const socket = connect({ host, port, noDelay: true, keepAlive: true });
  const millis = Math.min(timeoutMillis, LONGEST_CONNECT_MILLIS);
  const timer = setTimeout(
    () => socket.destroy(new Error(`no connection was made in ${roughSeconds(millis)}`)),
    millis,
  );
  try {
    await once(socket, "connect");
    // Where no one listens on a port of this machine, the system may by chance connect it to itself.
    if (socket.localPort === port && socket.localAddress === socket.remoteAddress)
      throw new Error("connection refused");
    // Flume 1.10 and later compress outside TLS.
    const lower = deflate ? deflated(socket) : socket;
    if (credentials === undefined) return new ClientSocket(socket, lower, timeoutMillis);
    const secure = connectSecurely({ ...credentials, socket: lower, host, servername: isIP(host) ? undefined : host });
    await once(secure, "secureConnect");
    return new ClientSocket(socket, secure, timeoutMillis);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** A connection on which we ask and the peer answers. */
export class ClientSocket {
  private readonly queue = new ByteQueue();
  private ended: Error | undefined;
  private asking = false;
  private readonly changed = new Condition();

  constructor(
    readonly socket: Socket,
    private readonly stream: Duplex,
    private readonly timeoutMillis: number,
  ) {
    const closed = (): void => this.close(new Error("it closed the connection"));
    socket.on("error", (error) => this.close(error));
    stream
      .on("error", (error) => this.close(error))
      .on("end", closed)
      .on("close", closed);
    stream.on("data", (chunk: Buffer) => {
      if (!this.asking) return this.close(new Error("it sends what it was not asked for"));
      this.queue.append(chunk);
      this.changed.notify();
    });
  }

  get open(): boolean {
    return this.ended === undefined;
  }

  /**
   * Sends the bytes, and gives `take` each of the `count` answers. `read` gives undefined until one is whole, or else
   * gives it in pieces, and `take` returns "more" for all but the last.
   */
  async ask<T extends { readonly length: number }>(
    bytes: Buffer,
    read: (bytes: Buffer) => T | undefined,
    take: (answer: T) => unknown,
    count: number = 1,
  ): Promise<void> {
    const { timeoutMillis, queue } = this;
    const timer = setTimeout(
      () => this.close(new Error(`no answer came in ${roughSeconds(timeoutMillis)}`)),
      timeoutMillis,
    );
    this.asking = true;
    try {
      if (this.open) this.stream.write(bytes);
      for (let left = count; left > 0; ) {
        const answer = queue.length === 0 ? undefined : read(queue.view());
        if (answer !== undefined) {
          const isPiece = take(answer) === "more";
          queue.drop(answer.length);
          if (isPiece) continue;
          timer.refresh();
          left--;
        } else if (this.ended === undefined) {
          await this.changed.wait();
        } else {
          throw this.ended;
        }
      }
    } catch (error) {
      this.close();
      throw error;
    } finally {
      this.asking = false;
      clearTimeout(timer);
    }
  }

  close(reason: Error = new Error("the connection was closed")): void {
    this.ended ??= reason;
    this.stream.destroy();
    this.socket.destroy();
    this.changed.notify();
  }
}
