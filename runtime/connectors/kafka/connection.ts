import { setTimeout as sleep } from "node:timers/promises";
import { MAX_FRAME_BYTES, mebibytes } from "../../core/limits.js";
import { type ClientSocket, type DialOptions, dial } from "../common/net/dial.js";
import { type Login, logIn } from "./sasl.js";
import { API_VERSIONS, type Api } from "./wire/apis.js";
import { checkCode, FatalError } from "./wire/errors.js";
import { int16, int32, Reader, string, struct } from "./wire/fields.js";

const HEADER = struct({ key: int16, version: int16, serial: int32, client: string });
const TLS_ALERT = 0x1503;
/** The part of a SASL session after which it is renewed. The rest is for a request to reach the broker. */
const SESSION_SHARE = 0.8;

export interface Broker {
  readonly host: string;
  readonly port: number;
}

/** A connection to one broker. Its requests take turns. */
export class Connection {
  private versions: readonly { key: number; least: number; most: number }[] = [];
  private serial = 0;
  private last: Promise<unknown> = Promise.resolve();
  /** Both times are on the clock of `performance.now`. */
  private throttledUntil = 0;
  private session: { readonly login: Login; readonly renewAt: number } | undefined;
  private readonly closing = new AbortController();

  private constructor(private readonly line: ClientSocket) {}

  static async to({ host, port }: Broker, dialOptions: DialOptions): Promise<Connection> {
    const connection = new Connection(await dial(host, port, dialOptions));
    const { error, apis } = await connection.ask(API_VERSIONS, {});
    checkCode(error);
    connection.versions = apis;
    return connection;
  }

  get open(): boolean {
    return this.line.open;
  }

  knows({ key, version }: Pick<Api<unknown, unknown>, "key" | "version">): boolean {
    return this.versions.some((each) => each.key === key && each.least <= version && version <= each.most);
  }

  ask<Request, Response>(api: Api<Request, Response>, request: NoInfer<Request>): Promise<Response> {
    const answer = this.last.then(() => this.prepare()).then(() => this.exchange(api, request));
    this.last = answer.catch(() => {});
    return answer;
  }

  /** While no request is under way. */
  async logIn(login: Login): Promise<void> {
    const millis = await logIn({ ask: this.exchange.bind(this), knows: this.knows.bind(this) }, login);
    this.session = { login, renewAt: performance.now() + SESSION_SHARE * millis };
  }

  close(): void {
    this.closing.abort();
    this.line.close();
  }

  /** A broker reads nothing while it throttles a client, so an earlier request would time out and yet be carried out. */
  private async prepare(): Promise<void> {
    const millis = this.throttledUntil - performance.now();
    if (millis > 0) await sleep(millis, undefined, { signal: this.closing.signal }).catch(() => {});
    if (this.session === undefined || performance.now() < this.session.renewAt) return;
    await this.logIn(this.session.login).catch((error) => {
      this.close();
      throw error;
    });
  }

  private async exchange<Request, Response>(api: Api<Request, Response>, request: Request): Promise<Response> {
    const { name, key, version, flexible = false } = api;
    if (key !== API_VERSIONS.key && !this.knows(api))
      throw new FatalError(`it lacks version ${version} of ${name}, which a broker of Kafka 1.0 to 4 has`);
    this.serial = (this.serial + 1) | 0;
    const { serial } = this;
    const header = HEADER.write({ key, version, serial, client: "rtsqlc" }, false);
    const pieces = [...header, Buffer.alloc(flexible ? 1 : 0), ...api.request.write(request, flexible)];
    const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
    const frame = new IncomingFrame();
    let response: Response | undefined;
    await this.line.ask(
      Buffer.concat([...int32.write(size, false), ...pieces]),
      (received) => frame.pieceOf(received),
      (piece) => {
        const whole = frame.add(piece);
        if (whole === undefined) return "more";
        const input = new Reader(whole, flexible);
        if (int32.read(input) !== serial) throw new Error("it does not answer as Kafka does");
        input.passTags();
        response = api.response.read(input);
        return undefined;
      },
    );
    this.throttledUntil = performance.now() + ((response as { throttle?: number }).throttle ?? 0);
    return response as Response;
  }
}

/** Gathers an answer in a buffer of its own, since its records stay in use after the line's has been filled again. */
class IncomingFrame {
  private bytes: Buffer | undefined;
  private filled = 0;

  /** As much of what has come as belongs to the frame. */
  pieceOf(received: Buffer): Buffer | undefined {
    if (this.bytes === undefined && received.length < 4) return undefined;
    this.bytes ??= Buffer.allocUnsafe(4 + sizeOfFrame(received));
    return received.subarray(0, this.bytes.length - this.filled);
  }

  /** Gives the frame's content once it is whole. */
  add(piece: Buffer): Buffer | undefined {
    const bytes = this.bytes as Buffer;
    this.filled += piece.copy(bytes, this.filled);
    return this.filled < bytes.length ? undefined : bytes.subarray(4);
  }
}

function sizeOfFrame(received: Buffer): number {
  const size = received.readUInt32BE();
  if (size >>> 16 === TLS_ALERT) throw new FatalError("it expects TLS; add tls=true");
  if (size > MAX_FRAME_BYTES) throw new Error(`it is not Kafka, or its answer is over ${mebibytes(MAX_FRAME_BYTES)}`);
  return size;
}
