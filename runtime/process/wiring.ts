// Where each stream comes from and goes to, once the command line has had its say.
import { fstatSync, type Stats, statSync } from "node:fs";
import { resolve } from "node:path";
import { UsageError } from "../errors.js";
import type { Framing } from "../events/framer.js";
import { lines } from "../events/line-framer.js";
import { outputSpec, type SinkSpec } from "../output/sink-spec.js";
import { inputSpec, type SourceSpec } from "../sources/spec.js";
import { looksLikeSpec, SpecError } from "../spec-syntax.js";
import type { FlowDefinition } from "./definition.js";
import type { FlowOptions } from "./options.js";

/** One source, and the indexes of the inputs that share it. */
export interface Feed {
  readonly spec: SourceSpec;
  readonly framing: Framing;
  readonly inputs: number[];
}

export interface Wiring {
  readonly feeds: readonly Feed[];
  /** One for each output. */
  readonly sinks: readonly SinkSpec[];
}

export function wire(definition: FlowDefinition, options: FlowOptions): Wiring {
  const streams = definition.inputs.map(({ stream }) => stream);
  const sources = assignments("--input", options.inputs, streams, inputSpec);
  if (sources.has(undefined) && new Set(streams).size > 1) {
    throw new UsageError(`--input needs STREAM=SPEC, since this flow reads ${streams.join(", ")}`);
  }
  const feeds = new Map<string, Feed>();
  definition.inputs.forEach(({ stream, source, framing = lines }, index) => {
    const spec = sources.get(stream) ?? sources.get(undefined) ?? source;
    const key = sharingKey(spec) ?? String(index);
    const feed = feeds.get(key) ?? { spec, framing, inputs: [] };
    if (spec.kind === "stdin" && feed.framing !== framing) {
      throw new UsageError(`${stream} cannot share standard input with a stream of another format`);
    }
    feeds.set(key, { ...feed, inputs: [...feed.inputs, index] });
  });

  const names = definition.outputs.map(({ name }) => name);
  const chosen = assignments("--output", options.outputs, names, outputSpec);
  const sinks = names.map((name): SinkSpec => chosen.get(name) ?? chosen.get(undefined) ?? { kind: "console" });
  const wiring = { feeds: [...feeds.values()], sinks };
  checkPorts(wiring, options.port);
  checkOverwrites(wiring, options.rejects);
  return wiring;
}

/** Standard input and a port can be opened only once. */
function sharingKey(spec: SourceSpec): string | undefined {
  if (spec.kind === "stdin") return spec.kind;
  return spec.kind === "node" || (spec.kind === "collector" && spec.port !== 0) ? JSON.stringify(spec) : undefined;
}

/** Reads `[STREAM=]SPEC` values. One with no stream has the key `undefined`. */
function assignments<Spec>(
  option: string,
  values: readonly string[],
  streams: readonly string[],
  parse: (text: string) => Spec,
): Map<string | undefined, Spec> {
  const specs = new Map<string | undefined, Spec>();
  for (const value of values) {
    const stream = [value, value.toLowerCase()].flatMap((text) =>
      streams.filter((name) => text.startsWith(`${name}=`)),
    )[0];
    if (stream === undefined && /^[^/\\]*=/.test(value) && !looksLikeSpec(value, [])) {
      throw new UsageError(`${option} ${value}: no such stream; this flow has ${[...new Set(streams)].join(", ")}`);
    }
    if (specs.has(stream)) throw new UsageError(`${option} is given twice${stream ? ` for ${stream}` : ""}`);
    try {
      specs.set(stream, parse(stream === undefined ? value : value.slice(stream.length + 1)));
    } catch (error) {
      throw error instanceof SpecError ? new UsageError(`${option} ${value}: ${error.message}`) : error;
    }
  }
  return specs;
}

function checkPorts({ feeds }: Wiring, port: number | undefined): void {
  const count = feeds.filter(({ spec }) => spec.kind === "node" || spec.kind === "collector").length;
  if (port === undefined || count === 1 || (count > 1 && port === 0)) return;
  const problem = count === 0 ? "opens no collector port" : `opens ${count} collector ports`;
  throw new UsageError(`--port ${port}: this flow ${problem}; use --input 'STREAM=collectorSource(${port})'`);
}

/** The same for two names of one file. Devices such as /dev/null have none, since they may be shared. */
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

function checkOverwrites({ feeds, sinks }: Wiring, rejects: string | undefined): void {
  const read = feeds.map(({ spec }) => {
    if (spec.kind === "stdin") return statsKey(fstatSync(0));
    return "path" in spec ? fileKey(spec.path) : undefined;
  });
  // The flow itself, or under `rtsqlc run` its script.
  read.push(process.argv[1] && fileKey(process.argv[1]));
  const outputs = sinks.flatMap((sink) => (sink.kind === "file" ? [sink.path] : []));
  const refuse = (option: string, path: string, taken: readonly (string | undefined)[], role: string): void => {
    const key = fileKey(path);
    if (key !== undefined && taken.includes(key)) throw new UsageError(`${option} ${path}: that file is ${role}`);
  };
  for (const path of outputs) refuse("--output", path, read, "an input, and would be overwritten");
  if (rejects === undefined) return;
  if (rejects === "-") throw new UsageError("--rejects needs a file, since standard output is for rows");
  refuse("--rejects", rejects, read, "an input, and would be overwritten");
  refuse("--rejects", rejects, outputs.map(fileKey), "an output too");
}
