// HTTP on a sender's connection, within the limits of its port.

import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { Duplex } from "node:stream";
import { causeOf } from "../../../core/errors.js";
import { MAX_FRAME_BYTES, mebibytes } from "../../../core/limits.js";
import { ByteQueue } from "../../../formats/framing/byte-queue.js";
import type { Sender } from "./sender.js";

export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly body: ByteQueue;
}

/** `answer` is given each whole request in turn. It leaves the response open if the sender has given up. */
export async function serveRequests(sender: Sender, answer: (exchange: Exchange) => Promise<void>): Promise<void> {
  const parser = new Parser();
  try {
    for (let chunk = await sender.read(); chunk !== undefined; chunk = await sender.read()) {
      sender.hold(sender.held + chunk.length);
      await parser.push(chunk);
      for (let next = parser.takeWhole(); next !== undefined; next = parser.takeWhole()) {
        await answer(next);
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
  } finally {
    parser.close();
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
