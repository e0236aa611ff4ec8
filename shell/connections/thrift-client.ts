import type { Socket } from "node:net";
import type { Message, Struct } from "../../runtime/connectors/flume/thrift/read.js";
import { CALL, EXCEPTION, type Fields, ONEWAY } from "../../runtime/connectors/flume/thrift/write.js";
import { causeOf } from "../../runtime/core/errors.js";
import { MAX_FRAME_BYTES } from "../../runtime/core/limits.js";
import { frameOf, messagesOf, textAt, UNKNOWN_METHOD } from "../../server/thrift/wire.js";

export class UnknownMethod extends Error {}
export class ConnectionLost extends Error {}

/** Several calls may be under way, and be answered in any order. */
export class ThriftClient {
  /** Resolves when the connection has closed. */
  readonly closed: Promise<void>;
  private readonly calls = new Map<number, (answer: Message | Error) => void>();
  private sequence = 0;
  private lost: ConnectionLost | undefined;

  constructor(private readonly socket: Socket) {
    this.closed = this.listen();
  }

  /** Gives the fields of the reply. */
  async call(name: string, args: Fields = {}): Promise<Struct> {
    if (this.lost !== undefined) throw this.lost;
    const sequence = ++this.sequence | 0;
    this.socket.write(frameOf({ name, type: CALL, sequence }, args));
    const answer = await new Promise<Message | Error>((resolve) => this.calls.set(sequence, resolve));
    this.calls.delete(sequence);
    if (answer instanceof Error) throw answer;
    if (answer.type !== EXCEPTION) return answer.body;
    if (answer.body.i32(2) === UNKNOWN_METHOD) throw new UnknownMethod("this server is too old for that");
    throw new Error(textAt(answer.body, 1) ?? "the server has failed, and does not say why");
  }

  tell(name: string): void {
    this.socket.write(frameOf({ name, type: ONEWAY, sequence: 0 }, {}));
  }

  /** After what has been sent. */
  end(): void {
    this.socket.destroySoon();
  }

  close(): void {
    this.socket.destroy();
  }

  private async listen(): Promise<void> {
    let cause = "the server has closed the connection";
    try {
      for await (const message of messagesOf(this.socket, () => MAX_FRAME_BYTES))
        this.calls.get(message.sequence)?.(message);
    } catch (error) {
      cause = causeOf(error);
    }
    this.lost = new ConnectionLost(cause);
    this.socket.destroy();
    for (const answer of this.calls.values()) answer(this.lost);
  }
}
