import { isDeepStrictEqual } from "node:util";
import { type LocalOutput, writingTo } from "../../../api/sink.js";
import type { Settings } from "../../../core/settings.js";
import { isGzipPath } from "../../../formats/compression/gzip.js";
import { formatOfPath } from "../../../formats/registry.js";
import type { OutputDefinition } from "../../../formats/writing/row-writer.js";
import type { Courier } from "../../common/delivery/buffered-sink.js";
import type { Destination } from "../../file/destination.js";
import { openOutputFile } from "../../file/open-file.js";
import { freeName } from "../../file/regular-file.js";
import { openCarrier, openCourier, type SinkContext } from "../../open-sink.js";
import { describeSink, type LocalSink, leavesOf, type SinkSpec, sinkSpec } from "../../sink-spec.js";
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
