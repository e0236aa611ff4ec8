// A Flume 1.x sender whose calls are made beforehand, so that it leaves the machine to the receiver.
import { once } from "node:events";
import { connect } from "node:net";
import avsc from "avsc";

const PROTOCOL_HASH = Buffer.from("86aadae2c45474c0fe93ffd0f2350a65", "hex");
const HANDSHAKE = Buffer.concat([PROTOCOL_HASH, Buffer.of(0), PROTOCOL_HASH, Buffer.of(0)]);
const CALL = Buffer.from("\0\x16appendBatch");
/** No metadata, no error, OK. */
const OK = Buffer.of(0, 0, 0);
const EVENTS = avsc.Type.forSchema({
  type: "array",
  items: {
    type: "record",
    fields: [
      { name: "headers", type: { type: "map", values: "string" } },
      { name: "body", type: "bytes" },
    ],
  },
});

export function callsFor(lines, batch) {
  const eventOf = (line) => ({ headers: { timestamp: line.slice(0, 13), host: "web1" }, body: Buffer.from(line) });
  return Array.from({ length: Math.ceil(lines.length / batch) }, (_, index) =>
    Buffer.concat([CALL, EVENTS.toBuffer(lines.slice(index * batch, (index + 1) * batch).map(eventOf))]),
  );
}

/** A call as a Netty frame. A connection's first carries the handshake. */
export function frameOf(call, serial, isFirst) {
  const frame = Buffer.concat([Buffer.alloc(12), ...(isFirst ? [HANDSHAKE] : []), call]);
  for (const [index, value] of [serial, 1, frame.length - 12].entries()) frame.writeInt32BE(value, 4 * index);
  return frame;
}

/** The payload of a Netty frame, or undefined until it is whole. */
function payloadOf(bytes) {
  if (bytes.length < 8) return undefined;
  const parts = [];
  for (let at = 8; parts.length < bytes.readInt32BE(4); at += 4 + parts.at(-1).length) {
    if (at + 4 > bytes.length || at + 4 + bytes.readInt32BE(at) > bytes.length) return undefined;
    parts.push(bytes.subarray(at + 4, at + 4 + bytes.readInt32BE(at)));
  }
  return Buffer.concat(parts);
}

/** As Flume's sink does, each connection waits for OK before it sends the next call. */
export async function sendAll(port, calls, connections) {
  let next = 0;
  async function overOneConnection() {
    const socket = connect({ port, host: "127.0.0.1", noDelay: true });
    let received = Buffer.alloc(0);
    function send(isFirst) {
      if (next === calls.length) return socket.end();
      return socket.write(frameOf(calls[next++], next, isFirst));
    }
    socket.on("data", (chunk) => {
      received = Buffer.concat([received, chunk]);
      const payload = payloadOf(received);
      if (payload === undefined) return;
      received = Buffer.alloc(0);
      if (payload.subarray(-OK.length).equals(OK)) send(false);
      else socket.destroy(new Error("a batch was not answered OK"));
    });
    send(true);
    await once(socket, "close");
    if (!socket.writableEnded || next < calls.length) throw new Error("the receiver closed the connection");
  }
  await Promise.all(Array.from({ length: connections }, overOneConnection));
}
