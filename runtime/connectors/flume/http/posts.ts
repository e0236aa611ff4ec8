import { createHash } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { Duplex } from "node:stream";
import { causeOf } from "../../../core/errors.js";
import { MAX_FRAME_BYTES, mebibytes } from "../../../core/limits.js";
import { printableLine } from "../../../core/printable.js";
import { ByteQueue } from "../../../formats/framing/byte-queue.js";
import type { Call } from "../../common/net/protocol.js";
import type { Sender } from "../../common/net/sender.js";
import type { Peer } from "../peer.js";
import { AVRO_TYPE, readPost } from "./body.js";

const REPEATS_BEFORE_ADVICE = 3;

interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly body: ByteQueue;
}

/** The HTTP side of one port. */
export class Posts {
  private lastFromJava = "";
  private repeats = 0;

  async serve(sender: Sender, peer: Peer): Promise<void> {
    const parser = new Parser();
    try {
      await this.answerAll(parser, sender, peer);
    } finally {
      parser.close();
    }
  }

  private async answerAll(parser: Parser, sender: Sender, peer: Peer): Promise<void> {
    for (let chunk = await sender.read(); chunk !== undefined; chunk = await sender.read()) {
      sender.hold(sender.held + chunk.length);
      await parser.push(chunk);
      for (let next = parser.takeWhole(); next !== undefined; next = parser.takeWhole()) {
        await this.answer(next, sender, peer);
        sender.hold(parser.held());
        if (!next.response.writableEnded) return;
        await sender.write(await parser.takeOutput());
      }
      const rest = await parser.takeOutput();
      if (rest.length > 0) await sender.write(rest);
      if (parser.fault !== undefined) throw parser.fault;
      if (parser.ended || (sender.stopping && sender.held === 0)) return;
    }
    sender.checkEnd();
  }

  /** Leaves the response open if the sender has given up. */
  private async answer({ request, response, body }: Exchange, sender: Sender, peer: Peer): Promise<void> {
    const refuse = (status: number, reason: string): void => {
      peer.notice(`answered ${status} to an HTTP request: ${reason}`);
      response.writeHead(status, { "content-type": "text/plain; charset=utf-8", allow: "POST" });
      response.end(`${printableLine(reason)}\n`);
    };
    if (request.method !== "POST") return refuse(405, "events are sent by POST");
    // Without this check, any page in a browser on this machine could send events.
    if (request.headers.origin !== undefined) return refuse(403, "it comes from a web page");

    let problem: string | undefined;
    const decode = (): Call[] => {
      try {
        const call = readPost(request.headers, body.view(), peer);
        if (call.raw && request.headers["user-agent"]?.startsWith("Java")) this.watchForRollback(body.view(), peer);
        return [call];
      } catch (error) {
        problem = causeOf(error);
        return [];
      }
    };
    const calls = await sender.submit(true, decode).catch(() => undefined);
    if (calls === undefined) return refuse(503, "the flow has failed");
    if (problem !== undefined) return refuse(400, problem);
    for (const { confirm, reply } of calls) {
      await confirm?.();
      if (reply !== undefined) response.setHeader("content-type", AVRO_TYPE);
      response.end(reply);
    }
  }

  private watchForRollback(body: Buffer, peer: Peer): void {
    const digest = createHash("md5").update(body).digest("hex");
    this.repeats = digest === this.lastFromJava ? this.repeats + 1 : 1;
    this.lastFromJava = digest;
    if (this.repeats !== REPEATS_BEFORE_ADVICE) return;
    peer.notice(
      `has posted one event ${this.repeats} times in a row, and each counts. ` +
        "Flume's HTTP sink does that forever unless it has rollback.200 = false and backoff.200 = false",
    );
  }
}

/** Node's HTTP server on a stream of our own, so that it reads and writes only when the sender is served. */
class Parser {
  fault: Error | undefined;
  /** The last response closed the connection. */
  ended = false;
  private readonly exchanges: Exchange[] = [];
  private readonly output: Buffer[] = [];
  private readonly stream = new Duplex({
    read(): void {},
    write: (chunk: Buffer, _, done) => {
      this.output.push(chunk);
      done();
    },
    final: (done) => {
      this.ended = true;
      done();
    },
  });

  constructor() {
    const server = createServer({ requireHostHeader: false }, (request, response) => {
      const body = new ByteQueue();
      this.exchanges.push({ request, response, body });
      request.on("error", () => {}).on("data", (chunk: Buffer) => body.append(chunk));
    });
    server.keepAliveTimeout = 0;
    server.on("clientError", (error) => {
      this.fault ??= new Error(`an HTTP request is malformed: ${causeOf(error)}`);
    });
    this.stream.on("error", () => {}).on("close", () => (this.ended = true));
    server.emit("connection", this.stream);
  }

  async push(chunk: Buffer): Promise<void> {
    this.stream.push(chunk);
    await new Promise(setImmediate);
    const { request, body } = this.exchanges.at(-1) ?? {};
    if (Math.max(Number(request?.headers["content-length"] ?? 0), body?.length ?? 0) > MAX_FRAME_BYTES) {
      this.fault = new RangeError(`an HTTP request is over the limit of ${mebibytes(MAX_FRAME_BYTES)}`);
    }
  }

  /** Node holds on to a parser, and all that it has read, until its stream closes. */
  close(): void {
    this.stream.destroy();
  }

  takeWhole(): Exchange | undefined {
    return this.exchanges[0]?.request.readableEnded ? this.exchanges.shift() : undefined;
  }

  /** At least one byte for each request that has begun. */
  held(): number {
    return this.exchanges.reduce((sum, { body }) => sum + 1 + body.length, 0);
  }

  /** The responses so far, and after them the refusal of a faulty request. */
  async takeOutput(): Promise<Buffer> {
    await new Promise((resolve) => process.nextTick(resolve));
    if (this.fault !== undefined && !this.exchanges[0]?.request.readableEnded && !this.ended) {
      const status = this.fault instanceof RangeError ? "413 Content Too Large" : "400 Bad Request";
      this.output.push(Buffer.from(`HTTP/1.1 ${status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`));
      this.ended = true;
    }
    return Buffer.concat(this.output.splice(0));
  }
}
