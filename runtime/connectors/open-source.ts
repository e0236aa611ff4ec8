import { existsSync } from "node:fs";
import type { RestoredState, Source } from "../api/source.js";
import type { FlowDefinition } from "../engine/definition.js";
import type { FlowOptions } from "../node/options.js";
import { loadPart } from "../optional.js";
import { isGlob } from "./common/files/glob.js";
import { openFile, openStdin } from "./file/source.js";
import type { SourceSpec } from "./source-spec.js";

export interface SourceOptions extends FlowOptions {
  /** For what must be told even when the flow has failed. */
  log(line: string): void;
  /** Hears when the process group of a command begins and ends. */
  readonly onCommand?: (group: number, running: boolean) => void;
  readonly restored?: RestoredState | undefined;
  /** The flow, and the first of its inputs that read this source. */
  readonly definition: FlowDefinition;
  readonly input: number;
  /** The shell or the server runs it. */
  readonly hosted: boolean;
  /** For a source that waits while it opens. */
  readonly stop: AbortSignal;
}

export async function openSource(spec: SourceSpec, options: SourceOptions): Promise<Source> {
  const { restored } = options;
  switch (spec.kind) {
    case "file":
      if (!isGlob(spec.path) || existsSync(spec.path)) return openFile(spec.path, restored);
      return (await loadPart("files")).openGlob(spec.path, restored?.position);
    case "stdin":
      return openStdin(spec.live, restored);
    case "hdfs":
      return (await loadPart("hdfs")).openHdfs(spec, options);
    case "tail":
      return (await loadPart("tail")).openTails({ ...spec, paths: [spec.path] }, restored);
    case "multitail":
      return (await loadPart("tail")).openTails({ ...spec, fromEnd: false }, restored);
    case "tailDir":
      return (await loadPart("tailDir")).openTailDir(spec, restored);
    case "exec":
      return (await loadPart("exec")).openExec(spec, options.onCommand);
    case "asciisynth":
      return (await loadPart("synth")).openSynth(spec, restored?.position);
    case "kafka":
      return (await loadPart("kafka")).openKafka(spec, options);
    case "spool":
      throw new Error("only a flow of the shell or the server has a spool");
    default:
      return (await loadPart("ports")).openPort(spec, options);
  }
}
