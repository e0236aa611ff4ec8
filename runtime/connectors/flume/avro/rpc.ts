// The server's side of Avro RPC. avsc's own server is not used: it stops answering at serial number 65,536.
import { causeOf } from "../../../core/errors.js";
import { excerpt } from "../../../core/printable.js";
import { AvroInput } from "../../../formats/avro/input.js";
import type { Call, Protocol } from "../../common/net/protocol.js";
import { type LegacyFields, legacyEvent } from "../legacy/event.js";
import { Unwrapper } from "../legacy/wrappers.js";
import type { Peer } from "../peer.js";
import { AvroEvents } from "./events.js";
import { NettyFrames, readHttpFrame, writeHttpFrame, writeNettyFrame } from "./frames.js";
import { answerHandshake } from "./handshake.js";
import { type AvroProtocol, LEGACY, MODERN } from "./protocols.js";

const NO_METADATA = Buffer.of(0);
const NO_ERROR = Buffer.of(0);
const STATUS_OK = Buffer.of(0);

function readLegacyEvent(input: AvroInput): LegacyFields {
  return {
    timestamp: input.readExactLong(),
    priority: input.readLong(),
    body: input.readByteString(),
    nanos: input.readExactLong(),
    host: input.readByteString(),
    attributes: input.readPairs(),
  };
}

type Answer = Pick<Call, "events" | "packed" | "confirm"> & { readonly buffers: readonly Buffer[] };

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

    // The call's metadata.
    input.readPairs();
    const name = input.readByteString();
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
      const packed = whole(new AvroEvents(input, name === "appendBatch", peer.host));
      return { events: [], packed, buffers: [...buffers, STATUS_OK] };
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
    const { events, packed, confirm, buffers } = this.session.answer(frame.payload);
    return { length: frame.length, events, packed, confirm, reply: writeNettyFrame(frame.serial, buffers) };
  }
}

/** Flume 0.9: each POST has a handshake and one call. */
export function answerHttpRpc(body: Buffer, peer: Peer): Call {
  const { events, packed, confirm, buffers } = new Session(LEGACY, peer).answer(readHttpFrame(body));
  return { length: body.length, events, packed, confirm, reply: writeHttpFrame(buffers) };
}
