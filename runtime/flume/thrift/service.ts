// Flume 0.9's ThriftFlumeEventServer, in unframed binary Thrift.
import BinaryProtocol from "thrift/lib/nodejs/lib/thrift/binary_protocol.js";
import type { Attribute } from "../../events/flume-event.js";
import { excerpt } from "../../printable.js";
import type { Call, Peer, Protocol } from "../protocol.js";
import { type LegacyFields, legacyEvent } from "./legacy-event.js";
import { BoundedTransport, Underrun } from "./transport.js";
import { Unwrapper } from "./wrappers.js";

const STOP = 0;
const I32 = 8;
const I64 = 10;
const STRING = 11;
const STRUCT = 12;
const MAP = 13;
const REPLY = 2;
const STATUS_ACK = 0;

/** The type of each field, by its id. */
type StructLayout = Readonly<Record<number, number>>;
const ARGUMENTS: StructLayout = { 1: STRUCT };
const RAW_EVENT: StructLayout = { 1: STRING };
const EVENT: StructLayout = { 1: I64, 2: I32, 3: STRING, 4: I64, 5: STRING, 6: MAP };

export class LegacyThrift implements Protocol {
  /** An unframed message does not say how long it is, so it is tried again when this many bytes have come. */
  private needed = 1;
  private warned = false;

  constructor(private readonly peer: Peer) {}

  read(bytes: Buffer): Call | undefined {
    if (bytes.length < this.needed) return undefined;
    try {
      this.needed = 1;
      return this.readCall(new BoundedTransport(bytes));
    } catch (error) {
      if (!(error instanceof Underrun)) throw error;
      this.needed = error.needed;
      return undefined;
    }
  }

  private readCall(transport: BoundedTransport): Call {
    const thrift = new BinaryProtocol(transport);
    const { fname, rseqid } = thrift.readMessageBegin();
    const name = String(fname);
    if (!["append", "ackedAppend", "rawAppend", "close"].includes(name)) {
      throw new Error(`it calls the unknown Thrift method ${excerpt(name)}`);
    }
    const unwrapper = new Unwrapper();
    readStruct(thrift, ARGUMENTS, () => {
      if (name !== "rawAppend") unwrapper.add(legacyEvent(readEvent(thrift), this.peer.host));
      else readStruct(thrift, RAW_EVENT, () => unwrapper.addWritables(Buffer.from(thrift.readString(), "latin1"), 0));
    });
    if (unwrapper.sawEndToEndMark && !this.warned) {
      this.warned = true;
      this.peer.notice("an end-to-end agent gets no acknowledgement and will resend its events; use agentBESink");
    }

    const call = { length: transport.position, events: unwrapper.events };
    if (name === "append" || name === "rawAppend") return call;
    thrift.writeMessageBegin(name, REPLY, rseqid);
    if (name === "ackedAppend") {
      thrift.writeFieldBegin("success", I32, 0);
      thrift.writeI32(STATUS_ACK);
    }
    thrift.writeFieldStop();
    return { ...call, reply: Buffer.concat(transport.written) };
  }
}

function readStruct(thrift: BinaryProtocol, layout: StructLayout, readField: (id: number) => void): void {
  for (let field = thrift.readFieldBegin(); field.ftype !== STOP; field = thrift.readFieldBegin()) {
    const expected = layout[field.fid];
    if (expected === undefined) thrift.skip(field.ftype);
    else if (expected === field.ftype) readField(field.fid);
    else throw new Error(`field ${field.fid} of a Thrift event has the wrong type`);
  }
}

function readEvent(thrift: BinaryProtocol): LegacyFields {
  const fields: LegacyFields = {};
  readStruct(thrift, EVENT, (id) => {
    if (id === 1) fields.timestamp = thrift.readI64().buffer.readBigInt64BE();
    else if (id === 2) fields.priority = thrift.readI32();
    else if (id === 3) fields.body = thrift.readString();
    else if (id === 4) fields.nanos = thrift.readI64().buffer.readBigInt64BE();
    else if (id === 5) fields.host = thrift.readString();
    else fields.attributes = readAttributes(thrift);
  });
  return fields;
}

function readAttributes(thrift: BinaryProtocol): Attribute[] {
  const { ktype, vtype, size } = thrift.readMapBegin();
  if (size < 0 || (size > 0 && (ktype !== STRING || vtype !== STRING))) {
    throw new Error("the attributes of a Thrift event are not a map of strings");
  }
  const attributes: Attribute[] = [];
  while (attributes.length < size) attributes.push({ key: thrift.readString(), value: thrift.readString() });
  return attributes;
}
