// A connection's protocol is told from its first bytes.
import type { Protocol } from "../common/net/protocol.js";
import { NettyRpc } from "./avro/rpc.js";
import type { Peer } from "./peer.js";
import { FramedThrift, UnframedThrift } from "./thrift/service.js";

export const ENOUGH_TO_TELL = 6;

const THRIFT_BINARY = 0x8001;
const THRIFT_COMPACT = 0x82;

export function isHttp(head: Buffer): boolean {
  return /^(?:POST |GET |PUT |HEAD |PATCH |DELETE|OPTION)/.test(head.toString("latin1", 0, ENOUGH_TO_TELL));
}

export function recognise(head: Buffer, peer: Peer): Protocol {
  if (head.readUInt16BE(0) === THRIFT_BINARY) return new UnframedThrift(peer);
  // A Thrift frame begins with its length; a Netty frame with a serial number, and then a small count of buffers.
  if (head.readUInt16BE(4) === THRIFT_BINARY) return new FramedThrift("binary", peer);
  if (head[4] === THRIFT_COMPACT) return new FramedThrift("compact", peer);
  if (head.readUInt16BE(4) === 0) return new NettyRpc(peer);
  const start = head.toString("hex", 0, ENOUGH_TO_TELL);
  throw new Error(`it uses an unknown protocol (${start}…), and this port takes Flume's Avro, Thrift and HTTP`);
}
