// The client's side of Avro RPC.

import { hostname } from "node:os";
import type { OutgoingEvent, Transport } from "../../../api/transport.js";
import { idHeader } from "../../../api/transport.js";
import { excerpt } from "../../../core/printable.js";
import { showBytes } from "../../../core/values/binary.js";
import { AvroInput } from "../../../formats/avro/input.js";
import { AvroOutput } from "../../../formats/avro/output.js";
import { INFO } from "../../../formats/events/flume-event.js";
import { checkFlumeStatus, connectionOver, headersOf } from "../../common/delivery/flume-events.js";
import { checkStatus, webTransport } from "../../common/delivery/web-transport.js";
import { formatAddress } from "../../common/net/address.js";
import { type DialOptions, dial, dialOptionsFor } from "../../common/net/dial.js";
import type { Endpoint } from "../../common/net/parameters.js";
import { AVRO_TYPE } from "../http/body.js";
import type { AvroSinkSpec } from "../spec.js";
import { type NettyFrame, NettyFrames, readHttpFrame, writeHttpFrame, writeNettyFrame } from "./frames.js";
import { checkHandshakeAnswer, writeOpeningHandshake } from "./handshake.js";
import { type AvroProtocol, LEGACY, MODERN } from "./protocols.js";

/** A call with no metadata, up to its arguments. */
function beginCall(name: string, handshakeOf: AvroProtocol | undefined): AvroOutput {
  const call = new AvroOutput();
  if (handshakeOf !== undefined) writeOpeningHandshake(call, handshakeOf);
  return call.stringMap({}).string(name);
}

/** Leaves the input at the call's result. */
function readAnswer(payload: Buffer, handshakeOf: AvroProtocol | undefined): AvroInput {
  const input = new AvroInput(payload, 0);
  if (handshakeOf !== undefined) checkHandshakeAnswer(input, handshakeOf);
  // The answer to a one-way call may be the handshake alone.
  if (handshakeOf === LEGACY && input.pos === payload.length) return input;
  // The answer's metadata.
  input.readPairs();
  if (input.readLong() === 0) return input;
  input.readLong();
  throw new Error(`it answers ${excerpt(showBytes(input.readByteString()))}`);
}

export function nettyTransport(sink: AvroSinkSpec, schema: string | undefined, timeoutMillis: number): Transport {
  const dialOptions = dialOptionsFor(sink, timeoutMillis);
  return {
    batch: sink.batch,
    overhead: schema?.length ?? 0,
    async connect() {
      const line = await dial(sink.host, sink.port, { ...dialOptions, deflate: sink.deflate });
      const frames = new NettyFrames();
      let calls = 0;
      return connectionOver(line, async (events) => {
        const first = calls === 0;
        const serial = ++calls | 0;
        const call = beginCall("appendBatch", first ? MODERN : undefined);
        call.array(events, (event) => call.stringMap(headersOf(event, schema)).bytes(event.body));
        const check = (frame: NettyFrame): void => {
          if (frame.serial !== serial) throw new Error("it answers another call");
          checkFlumeStatus(readAnswer(frame.payload, first ? MODERN : undefined).readLong(), events.length);
        };
        await line.ask(writeNettyFrame(serial, [call.take()]), (bytes) => frames.read(bytes), check);
      });
    },
  };
}

/** Flume 0.9 takes one event in each POST. */
export function legacyAvroTransport({ host, port }: Endpoint, dialOptions: DialOptions): Transport {
  const ownHost = hostname();
  return webTransport(new URL(`http://${formatAddress(host, port)}/`), dialOptions, 1, async (client, url, events) => {
    const event = events[0] as OutgoingEvent;
    const call = beginCall("append", LEGACY);
    call.long(event.time).long(INFO).bytes(event.body).long(0).string(ownHost).stringMap(idHeader(event));
    const body = writeHttpFrame([call.take()]);
    const answer = await client.request("POST", url, { headers: { "content-type": AVRO_TYPE }, body });
    checkStatus(answer);
    readAnswer(readHttpFrame(answer.body), LEGACY);
  });
}
