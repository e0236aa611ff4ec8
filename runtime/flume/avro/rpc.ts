// The server's side of Avro RPC. avsc's own server is not used: it stops answering at serial number 65,536.
import { causeOf } from "../../errors.js";
import type { Attribute } from "../../events/flume-event.js";
import { AvroInput, avroReader } from "../../formats/avro/codec.js";
import { mapAsArray } from "../../formats/avro/wire-schema.js";
import type { Call, Protocol } from "../../net/protocol.js";
import { excerpt } from "../../printable.js";
import type { Bytes } from "../../values/binary.js";
import { eventFromHeaders } from "../headers.js";
import { type LegacyFields, legacyEvent } from "../legacy/event.js";
import { Unwrapper } from "../legacy/wrappers.js";
import type { Peer } from "../peer.js";
import { NettyFrames, readHttpFrame, writeHttpFrame, writeNettyFrame } from "./frames.js";
import { answerHandshake } from "./handshake.js";
import { type AvroProtocol, LEGACY, MODERN } from "./protocols.js";

interface WireEvent {
  readonly headers: readonly Attribute[];
  readonly body: Bytes;
}

const PAIRS = mapAsArray("Pair", "bytes");
const record = (fields: Record<string, unknown>): object => ({
  type: "record",
  name: "Event",
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});
const EVENT = record({ headers: PAIRS, body: "bytes" });

export const readMetadata = avroReader<unknown>(PAIRS);
export const readBytes = avroReader<Bytes>("bytes");
const readEvent = avroReader<WireEvent>(EVENT);
const readEvents = avroReader<WireEvent[]>({ type: "array", items: EVENT });
const readLegacyEvent = avroReader<LegacyFields>(
  record({ timestamp: "long", priority: "int", body: "bytes", nanos: "long", host: "bytes", attributes: PAIRS }),
);

const NO_METADATA = Buffer.of(0);
const NO_ERROR = Buffer.of(0);
const STATUS_OK = Buffer.of(0);

type Answer = Pick<Call, "events" | "confirm"> & { readonly buffers: readonly Buffer[] };

/** The calls that follow one handshake. */
class Session {
  protocol: AvroProtocol | undefined;

  constructor(
    private readonly likely: AvroProtocol,
    private readonly peer: Peer,
  ) {}

  answer(payload: Buffer): Answer {
    try {
      return this.read(new AvroInput(payload, 0));
    } catch (error) {
      throw new Error(`an Avro RPC request is malformed: ${causeOf(error)}`);
    }
  }

  private read(input: AvroInput): Answer {
    const { peer } = this;
    const handshake = this.protocol === undefined ? answerHandshake(input, this.likely) : undefined;
    this.protocol ??= handshake?.protocol;
    const buffers = [...(handshake === undefined ? [] : [handshake.response]), NO_METADATA, NO_ERROR];
    if (this.protocol === undefined) return { events: [], buffers };

    readMetadata(input);
    const name = readBytes(input);
    // A call with no name only carries a handshake.
    if (name === "") return { events: [], buffers };
    if (name !== "append" && (name !== "appendBatch" || this.protocol === LEGACY)) {
      throw new Error(`it calls the unknown message ${excerpt(name)}`);
    }
    const whole = <T>(value: T): T => {
      if (input.pos < input.buf.length) throw new Error("bytes follow its end");
      return value;
    };
    if (this.protocol === MODERN) {
      const sent = whole(name === "append" ? [readEvent(input)] : readEvents(input));
      const events = sent.map(({ headers, body }) => eventFromHeaders(headers, body, peer.host));
      return { events, buffers: [...buffers, STATUS_OK] };
    }
    const unwrapper = new Unwrapper();
    unwrapper.add(legacyEvent(whole(readLegacyEvent(input)), peer.host));
    return { ...peer.receipts.sift(unwrapper.events, peer), buffers };
  }
}

/** Flume 1.x: the handshake rides on a connection's first call. */
export class NettyRpc implements Protocol {
  readonly resends = true;
  private readonly frames = new NettyFrames();
  private readonly session: Session;

  constructor(peer: Peer) {
    this.session = new Session(MODERN, peer);
  }

  mayBeWhole(bytes: Buffer): boolean {
    return this.frames.isWhole(bytes);
  }

  read(bytes: Buffer): Call | undefined {
    const frame = this.frames.read(bytes);
    if (frame === undefined) return undefined;
    const { events, confirm, buffers } = this.session.answer(frame.payload);
    return { length: frame.length, events, confirm, reply: writeNettyFrame(frame.serial, buffers) };
  }
}

/** Flume 0.9: each POST has a handshake and one call. */
export function answerHttpRpc(body: Buffer, peer: Peer): Call {
  const { events, confirm, buffers } = new Session(LEGACY, peer).answer(readHttpFrame(body));
  return { length: body.length, events, confirm, reply: writeHttpFrame(buffers) };
}
