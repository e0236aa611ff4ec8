import { AvroRpc } from "./avro/rpc.js";
import type { Peer, Protocol } from "./protocol.js";
import { LegacyThrift } from "./thrift/service.js";

const ENOUGH_TO_TELL = 6;

const OTHERS: readonly (readonly [start: RegExp, name: string])[] = [
  [/^(?:POST|GET|PUT|HEAD) /, "HTTP"],
  [/^\cV\cC/, "TLS"],
  [/^x[\cA^\x9c\xda]/, "deflate compression"],
  [/^.{4}[\x80\x82]/s, "framed Thrift"],
];

/** Tells a connection's protocol from its first bytes, once there are enough. */
export function recognise(bytes: Buffer, peer: Peer): Protocol | undefined {
  if (bytes.length < ENOUGH_TO_TELL) return undefined;
  if (bytes[0] === 0x80 && bytes[1] === 0x01) return new LegacyThrift(peer);
  // A Netty frame begins with a serial number and a small count of buffers.
  if (bytes.readUInt16BE(4) === 0) return new AvroRpc(peer);
  const head = bytes.toString("latin1", 0, ENOUGH_TO_TELL);
  const what =
    OTHERS.find(([start]) => start.test(head))?.[1] ?? `an unknown protocol (${bytes.toString("hex", 0, 6)}…)`;
  throw new Error(`it uses ${what}, and this port takes Flume 1.x Avro RPC and Flume 0.9 unframed Thrift`);
}
