import { once, setMaxListeners } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createServer as createSecureServer } from "node:tls";
import { MAX_SCRIPT_LENGTH } from "../../compiler/language/limits.js";
import { formatAddress, plainAddress } from "../../runtime/connectors/common/net/address.js";
import type { Message } from "../../runtime/connectors/flume/thrift/read.js";
import { EXCEPTION, i32, REPLY, string } from "../../runtime/connectors/flume/thrift/write.js";
import { causeOf } from "../../runtime/core/errors.js";
import { excerpt } from "../../runtime/core/printable.js";
import { limitedNotice } from "../../runtime/core/rate-limit.js";
import type { AccessControl } from "../access-control.js";
import { type Method, methodsFor, type Service } from "./methods.js";
import { frameOf, INTERNAL_ERROR, messagesOf, textAt, UNKNOWN_METHOD } from "./wire.js";

const MAX_CLIENTS = 256;
const MOST_CALLS_AT_ONCE = 64;
const MOST_BYTES = 4 * MAX_SCRIPT_LENGTH;
/** The limits for a client that has not yet authenticated. */
const STRANGER = { bytes: 1 << 16, millis: 10_000 };
const FAREWELL_MILLIS = 1000;

export interface ClientPort {
  readonly address: string;
  readonly port: number;
  /** Clients wait until this is called. */
  serve(service: Service): void;
  stopAccepting(): void;
  /** Ends every connection, once it has been sent what it is owed. */
  close(): Promise<void>;
}

export async function listenForClients(
  access: AccessControl,
  port: number,
  log: (line: string) => void,
): Promise<ClientPort> {
  const notice = limitedNotice({ log, clock: Date.now });
  const sockets = new Set<Socket>();
  let serve = (_: Service): void => {};
  const service = new Promise<Service>((resolve) => (serve = resolve));
  function accept(socket: Socket): void {
    sockets.add(socket.setNoDelay().setKeepAlive(true, 60_000));
    socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    void service.then((ready) => new Client(socket, access, ready, notice).serve());
  }
  const { tls } = access;
  const server = tls ? createSecureServer({ ...tls, handshakeTimeout: STRANGER.millis }, accept) : createServer(accept);
  server.maxConnections = MAX_CLIENTS;
  server.on("tlsClientError", (error, socket: Socket) => {
    notice(`refused a client: its TLS handshake failed: ${causeOf(error)}`);
    socket.destroy();
  });
  try {
    await once(server.listen(port, access.bind), "listening");
  } catch (error) {
    throw new Error(`cannot listen on ${formatAddress(access.bind, port)}: ${causeOf(error)}`);
  }
  server.on("error", (error) => notice(`cannot accept a client: ${causeOf(error)}`));
  const bound = server.address() as AddressInfo;
  return {
    address: formatAddress(bound.address, bound.port),
    port: bound.port,
    serve,
    stopAccepting: () => void server.close(),
    async close(): Promise<void> {
      const signal = AbortSignal.timeout(FAREWELL_MILLIS);
      setMaxListeners(0, signal);
      await Promise.allSettled([...sockets].map((socket) => once(socket.end(), "finish", { signal })));
    },
  };
}

/** One connection. Its calls are answered as they finish, so that a client can wait for rows and still give commands. */
class Client {
  private readonly address: string;
  private readonly gone = new AbortController();
  private readonly methods: ReadonlyMap<string, Method>;
  private admitted: boolean;

  constructor(
    private readonly socket: Socket,
    private readonly access: AccessControl,
    service: Service,
    private readonly notice: (line: string) => void,
  ) {
    this.address = plainAddress(socket.remoteAddress);
    setMaxListeners(0, this.gone.signal);
    this.methods = methodsFor(service, this.address, this.gone.signal);
    this.admitted = access.admits(socket, undefined);
  }

  async serve(): Promise<void> {
    const { socket } = this;
    const timer = setTimeout(() => this.admitted || socket.destroy(), STRANGER.millis);
    let calls = 0;
    socket.on("close", () => this.gone.abort());
    try {
      for await (const message of messagesOf(socket, () => (this.admitted ? MOST_BYTES : STRANGER.bytes))) {
        if (message.name === "authenticate" || !this.admitted) {
          await this.authenticate(message);
        } else if (calls >= MOST_CALLS_AT_ONCE) {
          // To stop reading would be to miss the client's leaving.
          await this.refuse(
            message,
            `${MOST_CALLS_AT_ONCE} calls of this connection are unanswered, which is the limit`,
          );
        } else {
          calls++;
          void this.answer(message).then(() => calls--);
        }
      }
    } catch (error) {
      const hasLeft = error instanceof Error && "code" in error;
      if (!hasLeft) this.notice(`closed the connection from ${this.address}: ${causeOf(error)}`);
    }
    clearTimeout(timer);
    this.gone.abort();
    socket.destroy();
  }

  private async authenticate(message: Message): Promise<void> {
    const token = message.name === "authenticate" ? textAt(message.body, 1) : undefined;
    this.admitted ||= this.access.admits(this.socket, token);
    if (this.admitted) return this.send(frameOf({ ...message, type: REPLY }, {}));
    const problem = token === undefined ? `this server demands ${this.access.demands}` : "the token is wrong";
    await this.refuse(message, problem);
    throw new Error(token === undefined ? "it has not authenticated" : "its token is wrong");
  }

  private async answer(message: Message): Promise<void> {
    const method = this.methods.get(message.name);
    if (method === undefined)
      return this.refuse(message, `there is no method ${excerpt(message.name)}`, UNKNOWN_METHOD);
    try {
      const fields = await method(message.body);
      if (message.name !== "shutdown") await this.send(frameOf({ ...message, type: REPLY }, fields));
    } catch (error) {
      await this.refuse(message, causeOf(error));
    }
  }

  private refuse(message: Message, problem: string, kind: number = INTERNAL_ERROR): Promise<void> {
    return this.send(frameOf({ ...message, type: EXCEPTION }, { 1: string(problem), 2: i32(kind) }));
  }

  private send(frame: Buffer): Promise<void> {
    return new Promise((resolve) => (this.socket.writable ? this.socket.write(frame, () => resolve()) : resolve()));
  }
}
