import { existsSync } from "node:fs";
import type { FlowOptions } from "../process/options.js";
import { openFile, openStdin } from "./file.js";
import { isGlob } from "./files/glob.js";
import type { Source } from "./source.js";
import type { SourceSpec } from "./spec.js";

export interface SourceOptions extends FlowOptions {
  /** For what must be told even when the flow has failed. */
  say(line: string): void;
}

/** `--input` can give any flow any source, so all are bundled, and the large ones are loaded on first use. */
export async function openSource(spec: SourceSpec, options: SourceOptions): Promise<Source> {
  switch (spec.kind) {
    case "file":
      if (!isGlob(spec.path) || existsSync(spec.path)) return openFile(spec.path);
      return (await import("./files/local.js")).openGlob(spec.path);
    case "stdin":
      return openStdin(spec.live);
    case "hdfs":
      return (await import("./files/hdfs.js")).openHdfs(spec, options.settings);
    case "tail":
      return (await import("./tail/index.js")).openTails([spec.path], spec.fromEnd);
    case "multitail":
      return (await import("./tail/index.js")).openTails(spec.paths, false);
    case "tailDir":
      return (await import("./tail/folder.js")).openTailDir(spec);
    case "exec":
      return (await import("./exec.js")).openExec(spec);
    case "asciisynth":
      return (await import("./synth.js")).openSynth(spec);
    default:
      return (await import("./ports.js")).openPort(spec, options);
  }
}
