import { existsSync } from "node:fs";
import type { FlowOptions } from "../process/options.js";
import { openFile, openStdin } from "./file.js";
import { isGlob } from "./files/glob.js";
import type { Resumption, Source } from "./source.js";
import type { SourceSpec } from "./spec.js";

export interface SourceOptions extends FlowOptions {
  /** For what must be told even when the flow has failed. */
  say(line: string): void;
  /** Hears when the process group of a command begins and ends. */
  readonly onCommand?: (group: number, running: boolean) => void;
  readonly resumption?: Resumption | undefined;
}

/** `--input` can give any flow any source, so all are bundled, and the large ones are loaded on first use. */
export async function openSource(spec: SourceSpec, options: SourceOptions): Promise<Source> {
  const { resumption } = options;
  switch (spec.kind) {
    case "file":
      if (!isGlob(spec.path) || existsSync(spec.path)) return openFile(spec.path, resumption);
      return (await import("./files/local.js")).openGlob(spec.path, resumption?.position);
    case "stdin":
      return openStdin(spec.live, resumption);
    case "hdfs":
      return (await import("./files/hdfs.js")).openHdfs(spec, options.settings, resumption?.position);
    case "tail":
      return (await import("./tail/index.js")).openTails([spec.path], spec.fromEnd, resumption);
    case "multitail":
      return (await import("./tail/index.js")).openTails(spec.paths, false, resumption);
    case "tailDir":
      return (await import("./tail/folder.js")).openTailDir(spec, resumption);
    case "exec":
      return (await import("./exec.js")).openExec(spec, options.onCommand);
    case "asciisynth":
      return (await import("./synth.js")).openSynth(spec, resumption?.position);
    case "spool":
      throw new Error("only a flow of the shell or the server has a spool");
    default:
      return (await import("./ports.js")).openPort(spec, options);
  }
}
