import { fstatSync, type Stats, statSync } from "node:fs";
import { resolve } from "node:path";
import type { SinkSpec } from "../connectors/sink-spec.js";
import { pathsWritten } from "../connectors/sink-spec.js";
import { pathsOf } from "../connectors/source-spec.js";
import { UsageError } from "../core/errors.js";
import type { OpenFeed } from "./wiring.js";

/** Gives one key for all the names of a file. Devices such as /dev/null have none, since they may be shared. */
export function fileKey(path: string): string | undefined {
  try {
    return statsKey(statSync(path));
  } catch {
    return resolve(path);
  }
}

function statsKey(stats: Stats): string | undefined {
  return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

export function isAmong(path: string, keys: readonly (string | undefined)[]): boolean {
  const key = fileKey(path);
  return key !== undefined && keys.includes(key);
}

export function overwriteError(what: string, path: string): UsageError {
  return new UsageError(`${what} ${path}: that file is an input, and would be overwritten`);
}

export function checkOverwrites(
  feeds: readonly OpenFeed[],
  sinks: readonly (SinkSpec | undefined)[],
  rejects: string | undefined,
  protectedFiles: readonly string[],
): void {
  const read = feeds.flatMap(({ spec }) =>
    spec.kind === "stdin" ? statsKey(fstatSync(0)) : pathsOf(spec).map(fileKey),
  );
  read.push(...protectedFiles.map(fileKey));
  const refuseInput = (what: string, path: string): void => {
    if (isAmong(path, read) || feeds.some(({ source }) => source.reads?.(path))) throw overwriteError(what, path);
  };
  const outputs = sinks.flatMap((sink) => (sink ? pathsWritten(sink) : []));
  for (const path of outputs) refuseInput("output", path);
  if (rejects === undefined) return;
  refuseInput("--rejects", rejects);
  if (isAmong(rejects, outputs.map(fileKey))) throw new UsageError(`--rejects ${rejects}: that file is an output too`);
}
