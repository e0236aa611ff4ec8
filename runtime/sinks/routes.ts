// How each kind of remote sink is reached.
import { legacyAvroRoute, nettyRoute } from "../flume/avro/client.js";
import { legacyThriftRoute, thriftRoute } from "../flume/thrift/client.js";
import { diallingFor } from "../net/dial.js";
import { loadPart } from "../optional.js";
import type { Bodies } from "./bodies.js";
import { httpRoute } from "./http.js";
import type { Route } from "./remote.js";
import type { RemoteSink, SinkTls } from "./spec.js";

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
