// What a flow needs only for some sources, sinks and options. Since the command line can ask for any of them, every
// flow.js has them all, packed as one piece that a plain run never opens (see templates/packed.ts). Kafka's client is
// the exception: the build makes one pack with it and one without.
const PARTS = {
  avroWriter: () => import("./formats/avro/writer.js"),
  couriers: () => import("./connectors/open-sink.js"),
  exec: () => import("./connectors/exec/source.js"),
  files: () => import("./connectors/file/local.js"),
  hdfs: () => import("./connectors/hdfs/source.js"),
  kafka: () => import("./connectors/kafka/client.js"),
  coordinator: () => import("./checkpoint/coordinator.js"),
  liveView: () => import("./node/live-view/serve.js"),
  monitor: () => import("./engine/metrics/monitor.js"),
  nodeSink: () => import("./engine/logical-node-sink.js"),
  ports: () => import("./connectors/flume/source.js"),
  synth: () => import("./connectors/synth/source.js"),
  tail: () => import("./connectors/tail/source.js"),
  tailDir: () => import("./connectors/tail/folder.js"),
} as const;

export type PartName = keyof typeof PARTS;

export function loadPart<Name extends PartName>(name: Name): ReturnType<(typeof PARTS)[Name]> {
  return PARTS[name]() as ReturnType<(typeof PARTS)[Name]>;
}
