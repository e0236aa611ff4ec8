import { isDeepStrictEqual } from "node:util";
import type { Permission } from "../api/connector.js";
import type { Destination } from "../api/sink.js";
import type { BufferedSink } from "../connectors/common/delivery/buffered-sink.js";
import { type LocalOutput, writingTo } from "../connectors/common/delivery/direct-sink.js";
import { openOutputFile } from "../connectors/file/open-file.js";
import { freeName } from "../connectors/file/regular-file.js";
import { LogicalNode } from "../connectors/flume/master/logical-node.js";
import { type Master, masterOf } from "../connectors/flume/master/master.js";
import { openBufferedSink, openSinkWriter, type SinkContext } from "../connectors/open-sink.js";
import {
  describeSink,
  type LocalSinkSpec,
  leavesOf,
  type SinkSpec,
  sinkPermissions,
  sinkSpec,
} from "../connectors/sink-spec.js";
import type { Settings } from "../core/settings.js";
import { isGzipPath } from "../formats/compression/gzip.js";
import { isBinary } from "../formats/registry.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import { checkAppendable, formatOf } from "./local-outputs.js";

/** Sends a named stream wherever the master says. */
export async function openNodeSink(
  output: OutputDefinition,
  settings: Settings,
  context: SinkContext,
  stdout: Destination,
): Promise<{ sink: BufferedSink; leave(): Promise<void> }> {
  async function openLocal(spec: LocalSinkSpec): Promise<LocalOutput> {
    const format = formatOf(spec);
    checkAppendable(format);
    if (spec.kind !== "file") {
      if (isBinary(spec.format)) throw new Error("Avro cannot share the console");
      return writingTo(stdout, output, spec.format, true);
    }
    // Whoever can reach the master can name any file, so none is ever replaced.
    const path = freeName(spec.path);
    if (path !== spec.path) context.notice(`${spec.path} exists, so the stream ${output.name} goes to ${path}`);
    const file = await openOutputFile(path, {
      stop: context.stop,
      notice: context.notice,
      gzip: isGzipPath(spec.path),
    });
    const local = await writingTo(file, output, format, false);
    return { ...local, release: () => file.close() };
  }

  // The master names its sinks while the flow runs, too late for them to join its checkpoints.
  const stage: SinkContext["stage"] = (spec) => context.stage(spec, output, false);

  let current: SinkSpec = { kind: "null" };
  const sink = await openBufferedSink(current, output, context);
  const node = new LogicalNode(output.name, {
    master: masterOf(settings) as Master,
    notice: context.notice,
    async follow(text) {
      const spec = sinkSpec(text);
      if (isDeepStrictEqual(spec, current)) return;
      if (leavesOf(spec).flatMap(sinkPermissions).some(isSecret)) {
        throw new Error("a master may not use this flow's secrets");
      }
      sink.redirect(await openSinkWriter(spec, output, { ...context, openLocal, stage }));
      current = spec;
      context.notice(`the stream ${output.name} now goes to ${describeSink(spec)}`);
    },
  });
  await node.register();
  return { sink, leave: () => node.leave() };
}

function isSecret(permission: Permission): boolean {
  return (
    permission.kind === "variable" ||
    permission.kind === "writeRemote" ||
    (permission.kind === "read" && permission.secret === true)
  );
}
