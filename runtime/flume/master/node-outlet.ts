import { isDeepStrictEqual } from "node:util";
import type { Destination } from "../../output/destination.js";
import { formatOfPath } from "../../output/formats.js";
import { isGzipPath } from "../../output/gzip.js";
import { openOutputFile } from "../../output/open-file.js";
import { freeName } from "../../output/regular-file.js";
import type { OutputDefinition } from "../../output/row-writer.js";
import type { Settings } from "../../settings.js";
import type { Courier } from "../../sinks/courier.js";
import { openCarrier, openCourier, type SinkContext } from "../../sinks/open.js";
import { type LocalOutput, writingTo } from "../../sinks/outlet.js";
import { describeSink, type LocalSink, leavesOf, type SinkSpec, sinkSpec } from "../../sinks/spec.js";
import { LogicalNode } from "./logical-node.js";
import { type Master, masterOf } from "./master.js";

/** Sends a named stream wherever the master says. */
export async function openNodeOutlet(
  output: OutputDefinition,
  settings: Settings,
  context: SinkContext,
  stdout: Destination,
): Promise<{ outlet: Courier; leave(): Promise<void> }> {
  async function openLocal(sink: LocalSink): Promise<LocalOutput> {
    if (sink.kind !== "file") {
      if (sink.format === "avro") throw new Error("Avro cannot share the console");
      return writingTo(stdout, output, sink.format, true);
    }
    // Whoever can reach the master can name any file, so none is ever replaced.
    const path = freeName(sink.path);
    if (path !== sink.path) context.notice(`${sink.path} exists, so the stream ${output.name} goes to ${path}`);
    const file = await openOutputFile(path, {
      stop: context.stop,
      notice: context.notice,
      gzip: isGzipPath(sink.path),
    });
    const local = await writingTo(file, output, sink.format ?? formatOfPath(sink.path), false);
    return { ...local, release: () => file.close() };
  }

  let current: SinkSpec = { kind: "null" };
  const outlet = await openCourier(current, output, context);
  const node = new LogicalNode(output.name, {
    master: masterOf(settings) as Master,
    notice: context.notice,
    async follow(text) {
      const sink = sinkSpec(text);
      if (isDeepStrictEqual(sink, current)) return;
      if (leavesOf(sink).some((leaf) => "authEnv" in leaf || "cert" in leaf)) {
        throw new Error("a master may not use this flow's secrets");
      }
      outlet.redirect(await openCarrier(sink, output, { ...context, openLocal }));
      current = sink;
      context.notice(`the stream ${output.name} now goes to ${describeSink(sink)}`);
    },
  });
  await node.register();
  return { outlet, leave: () => node.leave() };
}
