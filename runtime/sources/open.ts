import { numberSetting, PORT_MAX, PORT_MIN, type Settings } from "../settings.js";
import { openFile, openStdin } from "./file.js";
import type { Source } from "./source.js";
import type { SourceSpec } from "./spec.js";

export interface ListenOptions {
  readonly bind: string;
  readonly port: number | undefined;
  readonly settings: Settings;
}

/** `--input` can give any flow any source, so all are bundled, and the large ones are loaded on first use. */
export async function openSource(spec: SourceSpec, options: ListenOptions): Promise<Source> {
  if (spec.kind === "file") return openFile(spec.path);
  if (spec.kind === "stdin") return openStdin(spec.live);
  if (spec.kind === "tail") return (await import("./tail/index.js")).openTail(spec.path, spec.fromEnd);

  const { openCollector } = await import("../flume/collector.js");
  const port = options.port ?? (spec.kind === "collector" ? spec.port : undefined);
  const first = port ?? numberSetting(options.settings, PORT_MIN);
  return openCollector(options.bind, first, port ?? numberSetting(options.settings, PORT_MAX));
}
