// How each kind of remote sink is reached.

import { loadPart } from "../optional.js";
import type { Bodies } from "./common/delivery/bodies.js";
import type { Route } from "./common/delivery/remote-writer.js";
import { diallingFor } from "./common/net/dial.js";
import { legacyAvroRoute, nettyRoute } from "./flume/avro/client.js";
import { legacyThriftRoute, thriftRoute } from "./flume/thrift/client.js";
import { httpRoute } from "./http/sink.js";
import type { RemoteSink, SinkTls } from "./sink-spec.js";

export async function routeTo(sink: RemoteSink, bodies: Bodies, patienceMillis: number): Promise<Route> {
  if (sink.kind === "kafka") return (await loadPart("kafka")).kafkaRoute(sink, bodies.schema, patienceMillis);
  const dialling = diallingFor(sink as SinkTls, patienceMillis);
  switch (sink.kind) {
    case "flumeAvro":
      return nettyRoute(sink, bodies.schema, dialling);
    case "flumeThrift":
      return thriftRoute(sink, bodies.schema, dialling);
    case "agentBESink":
      return legacyThriftRoute(sink, dialling);
    case "avroSink":
      return legacyAvroRoute(sink, dialling);
    default:
      return httpRoute(sink, bodies, dialling);
  }
}
