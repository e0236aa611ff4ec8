// How each kind of remote sink is reached.

import { loadPart } from "../optional.js";
import type { Bodies } from "./common/delivery/bodies.js";
import type { Transport } from "./common/delivery/remote-writer.js";
import { diallingFor } from "./common/net/dial.js";
import { legacyAvroTransport, nettyTransport } from "./flume/avro/client.js";
import { legacyThriftTransport, thriftTransport } from "./flume/thrift/client.js";
import { httpTransport } from "./http/sink.js";
import type { RemoteSinkSpec, SinkTls } from "./sink-spec.js";

export async function transportTo(sink: RemoteSinkSpec, bodies: Bodies, timeoutMillis: number): Promise<Transport> {
  if (sink.kind === "kafka") return (await loadPart("kafka")).kafkaTransport(sink, bodies.schema, timeoutMillis);
  const dialling = diallingFor(sink as SinkTls, timeoutMillis);
  switch (sink.kind) {
    case "flumeAvro":
      return nettyTransport(sink, bodies.schema, dialling);
    case "flumeThrift":
      return thriftTransport(sink, bodies.schema, dialling);
    case "agentBESink":
      return legacyThriftTransport(sink, dialling);
    case "avroSink":
      return legacyAvroTransport(sink, dialling);
    default:
      return httpTransport(sink, bodies, dialling);
  }
}
