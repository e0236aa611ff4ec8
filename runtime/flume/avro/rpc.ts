// Flume 1.x's Avro RPC. avsc's own server is not used: it stops answering at serial number 65,536.
import { causeOf } from "../../errors.js";
import type { Attribute, FlumeEvent } from "../../events/flume-event.js";
import { AvroInput, avroReader } from "../../formats/avro/codec.js";
import { mapAsArray } from "../../formats/avro/wire-schema.js";
import { excerpt } from "../../printable.js";
import type { Bytes } from "../../values/binary.js";
import type { Call, Peer, Protocol } from "../protocol.js";
import { answerHandshake } from "./handshake.js";
import { eventFromHeaders } from "./headers.js";
import { FrameReader, writeFrame } from "./netty-frame.js";

interface WireEvent {
  readonly headers: readonly Attribute[];
  readonly body: Bytes;
}

const EVENT = {
  type: "record",
  name: "Event",
  fields: [
    { name: "headers", type: mapAsArray("Header", "bytes") },
    { name: "body", type: "bytes" },
  ],
};

const readMetadata = avroReader<unknown>(mapAsArray("Meta", "bytes"));
const readName = avroReader<Bytes>("bytes");
const readEvent = avroReader<WireEvent>(EVENT);
const readEvents = avroReader<WireEvent[]>({ type: "array", items: EVENT });

/** No metadata and no error. */
const SUCCESS = Buffer.of(0, 0);
const STATUS_OK = Buffer.of(0);

export class AvroRpc implements Protocol {
  private readonly frames = new FrameReader();
  private connected = false;

  constructor(private readonly peer: Peer) {}

  read(bytes: Buffer): Call | undefined {
    const frame = this.frames.read(bytes);
    if (frame === undefined) return undefined;
    try {
      const reply: Buffer[] = [];
      const events = this.readRequest(new AvroInput(frame.payload, 0), reply);
      return { length: frame.length, events, reply: writeFrame(frame.serial, reply) };
    } catch (error) {
      throw new Error(`an Avro RPC request is malformed: ${causeOf(error)}`);
    }
  }

  private readRequest(input: AvroInput, reply: Buffer[]): FlumeEvent[] {
    if (!this.connected) {
      const { accepted, response } = answerHandshake(input);
      this.connected = accepted;
      reply.push(response);
    }
    reply.push(SUCCESS);
    if (!this.connected) return [];

    readMetadata(input);
    const name = readName(input);
    // A call with no name only carries a handshake.
    if (name === "") return [];
    if (name !== "append" && name !== "appendBatch") throw new Error(`it calls the unknown message ${excerpt(name)}`);
    const events = name === "append" ? [readEvent(input)] : readEvents(input);
    if (input.pos < input.buf.length) throw new Error("bytes follow its end");
    reply.push(STATUS_OK);
    return events.map(({ headers, body }) => eventFromHeaders(headers, body, this.peer.host));
  }
}
