// Flume 0.9's ThriftFlumeEventServer and 1.x's ThriftSourceProtocol. Both have `append`, but their events differ.

import { excerpt } from "../../../core/printable.js";
import type { FlumeEvent } from "../../../formats/events/flume-event.js";
import { eventFromHeaders } from "../../../formats/events/flume-headers.js";
import type { Call, Protocol } from "../../common/net/protocol.js";
import { legacyEvent } from "../legacy/event.js";
import { Unwrapper } from "../legacy/wrappers.js";
import type { Peer } from "../peer.js";
import { type Codec, isWholeFrame, type Message, readFramed, type Struct, UnframedReader } from "./read.js";
import { type Fields, framed, i32, REPLY, writeMessage } from "./write.js";

/** An unframed call is one event. */
const MAX_UNFRAMED_VALUES = 10_000;
/** 0.9's ACK and 1.x's OK. */
const ACCEPTED: Fields = { 0: i32(0) };

export class UnframedThrift implements Protocol {
  readonly resends = false;
  private readonly reader = new UnframedReader(MAX_UNFRAMED_VALUES);

  constructor(private readonly peer: Peer) {}

  mayBeWhole(bytes: Buffer): boolean {
    return bytes.length >= this.reader.needed;
  }

  read(bytes: Buffer): Call | undefined {
    const message = this.reader.read(bytes);
    return message && answer(message, "binary", this.peer);
  }
}

export class FramedThrift implements Protocol {
  /** Not known until a call shows that the sender is of Flume 1.x. */
  resends = false;

  constructor(
    private readonly codec: Codec,
    private readonly peer: Peer,
  ) {}

  mayBeWhole(bytes: Buffer): boolean {
    if (!isWholeFrame(bytes)) return false;
    this.resends ||= this.codec === "compact" || bytes.subarray(0, 24).includes("appendBatch");
    return true;
  }

  read(bytes: Buffer): Call | undefined {
    const message = readFramed(bytes, this.codec);
    const call = message && answer(message, this.codec, this.peer);
    return call?.reply === undefined ? call : { ...call, reply: framed(call.reply) };
  }
}

function answer({ length, name, sequence, body }: Message, codec: Codec, peer: Peer): Call {
  const reply = (result: Fields): Buffer => writeMessage(codec, { name, type: REPLY, sequence }, result);
  const given = <T>(argument: T | undefined): T => {
    if (argument === undefined) throw new Error(`its call of ${name} lacks an argument`);
    return argument;
  };
  const modern = (event: Struct): FlumeEvent =>
    eventFromHeaders(event.attributes(1) ?? [], given(event.bytes(2)), peer.host);
  const unwrapper = new Unwrapper();
  switch (name) {
    case "close":
      return { length, events: [], reply: reply({}) };
    case "appendBatch":
      return { length, events: given(body.structs(1)).map(modern), reply: reply(ACCEPTED) };
    case "rawAppend":
      unwrapper.addWritables(Buffer.from(given(body.struct(1)?.bytes(1)), "latin1"), 0);
      break;
    case "append":
    case "ackedAppend": {
      const event = given(body.struct(1));
      if (event.isMap(1)) return { length, events: [modern(event)], reply: reply(ACCEPTED) };
      unwrapper.add(fromLegacy(event, peer.host));
      break;
    }
    default:
      throw new Error(`it calls the unknown Thrift method ${excerpt(name)}`);
  }
  const { events, confirm } = peer.receipts.sift(unwrapper.events, peer);
  return { length, events, confirm, reply: name === "ackedAppend" ? reply(ACCEPTED) : undefined };
}

function fromLegacy(event: Struct, peerHost: string): FlumeEvent {
  const fields = {
    timestamp: event.i64(1),
    priority: event.i32(2),
    body: event.bytes(3),
    nanos: event.i64(4),
    host: event.bytes(5),
    attributes: event.attributes(6),
  };
  return legacyEvent(fields, peerHost);
}
