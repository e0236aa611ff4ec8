// What a flow needs only for some sources, sinks and options. Since the command line can ask for any of them, every
// flow.js has them all, packed as one piece that a plain run never opens (see templates/packed.ts). Kafka's client is
// the exception: the build makes one pack with it and one without.
const PARTS = {
  avroWriter: () => import("./output/avro.js"),
  couriers: () => import("./sinks/open.js"),
  exec: () => import("./sources/exec.js"),
  files: () => import("./sources/files/local.js"),
  hdfs: () => import("./sources/files/hdfs.js"),
  kafka: () => import("./kafka/index.js"),
  keeper: () => import("./state/keeper.js"),
  liveView: () => import("./monitor/serve.js"),
  monitor: () => import("./monitor/monitor.js"),
  nodeOutlet: () => import("./flume/master/node-outlet.js"),
  ports: () => import("./sources/ports.js"),
  synth: () => import("./sources/synth.js"),
  tail: () => import("./sources/tail/index.js"),
  tailDir: () => import("./sources/tail/folder.js"),
} as const;

export type PartName = keyof typeof PARTS;

export function loadPart<Name extends PartName>(name: Name): ReturnType<(typeof PARTS)[Name]> {
  return PARTS[name]() as ReturnType<(typeof PARTS)[Name]>;
}
