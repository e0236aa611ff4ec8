// Where each stream comes from and goes to, once the command line has had its say.

import type { StreamInfo } from "../api/connector.js";
import { looksLikeSpec, SpecError } from "../api/specs/syntax.js";
import { SOURCE_DESCRIPTORS } from "../connectors/registry.js";
import {
  checkLeaf,
  describeSink,
  isGroup,
  isLocal,
  keyColumnOf,
  type LeafSinkSpec,
  leavesOf,
  outputSpec,
  type SinkSpec,
} from "../connectors/sink-spec.js";
import type { ListenerSpec } from "../connectors/source-spec.js";
import {
  capabilitiesOf,
  commandsOf,
  describeSource,
  inputSpec,
  isListener,
  type SourceSpec,
  sharingKey,
} from "../connectors/source-spec.js";
import { UsageError } from "../core/errors.js";
import { type SharedFraming, shareFramings } from "../formats/framing/shared-framing.js";
import { lines } from "../formats/framing/text-framing.js";
import type { OutputFormat } from "../formats/registry.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import type { FlowOptions } from "../node/options.js";
import type { FlowDefinition, InputDefinition, OutputRoute } from "./definition.js";

/** One source, and the indexes of the inputs that share it. */
export interface Feed extends SharedFraming {
  readonly spec: SourceSpec;
  readonly inputs: readonly number[];
}

export interface Wiring {
  readonly feeds: readonly Feed[];
  /** One for each output; undefined if its rows are only for other queries. */
  readonly sinks: readonly (SinkSpec | undefined)[];
}

export function wire({ inputs, outputs }: FlowDefinition, options: FlowOptions): Wiring {
  const feeds = feedsOf(inputs, options.inputs);
  checkPermissions(feeds, options);
  for (const [kind, { checkTogether }] of SOURCE_DESCRIPTORS)
    checkTogether?.(feeds.flatMap(({ spec }) => (spec.kind === kind ? spec : [])));
  return { feeds: withPort(feeds, options.port), sinks: sinksOf(outputs, options) };
}

/** The source of each input, given the values of `--input`. */
export function sourcesOf(
  inputs: readonly Pick<InputDefinition, "stream" | "source" | "table">[],
  given: readonly string[],
): SourceSpec[] {
  const names = inputs.map(({ stream }) => stream);
  const streams = inputs.filter(({ table }) => !table).map(({ stream }) => stream);
  const sources = assignments("--input", given, names, inputSpec);
  if (sources.has(undefined) && new Set(streams).size > 1) {
    throw new UsageError(`--input needs STREAM=SPEC, since this flow reads ${streams.join(", ")}`);
  }
  return inputs.map(({ stream, source, table }) => {
    const spec = sources.get(stream) ?? (table ? undefined : sources.get(undefined)) ?? source;
    if (!table || capabilitiesOf(spec).table) return spec;
    throw new UsageError(`${stream} is a table, which is read whole from a file, and not from ${describeSource(spec)}`);
  });
}

function feedsOf(inputs: readonly InputDefinition[], given: readonly string[]): Feed[] {
  const feeds = new Map<string, { spec: SourceSpec; readers: number[] }>();
  sourcesOf(inputs, given).forEach((spec, index) => {
    const key = sharingKey(spec) ?? String(index);
    const feed = feeds.get(key) ?? { spec, readers: [] };
    feed.readers.push(index);
    feeds.set(key, feed);
  });
  return [...feeds.values()].map(({ spec, readers }) => ({ spec, ...sharingOf(inputs, readers) }));
}

/** How the inputs with these numbers read one source. */
export function sharingOf(all: readonly InputDefinition[], inputs: readonly number[]): Omit<Feed, "spec"> {
  return { inputs, ...shareFramings(new Map(inputs.map((input) => [input, all[input]?.framing ?? lines]))) };
}

function checkPermissions(feeds: readonly Feed[], { allowExec, allow, tls, http }: FlowOptions): void {
  const exec = feeds.flatMap(({ spec }) => commandsOf(spec))[0];
  if (exec !== undefined && !allowExec) {
    throw new UsageError(`this flow would run the command ${JSON.stringify(exec.command)}; --allow-exec lets it`);
  }
  if ((allow.length > 0 || tls !== undefined) && http === undefined && !feeds.some(({ spec }) => isListener(spec))) {
    throw new UsageError(
      `${tls ? "--tls-cert" : "--allow"} is for the ports that a flow listens on, and this one has none`,
    );
  }
}

/** `--port` is for the collector port, whose senders are acknowledged, or in a flow that has none, for syslog's. */
function withPort(feeds: readonly Feed[], port: number | undefined): readonly Feed[] {
  if (port === undefined) return feeds;
  const listeners = feeds.filter(({ spec }) => isListener(spec));
  const collectors = listeners.filter(({ spec }) => capabilitiesOf(spec).acknowledges);
  const meant = collectors.length > 0 ? collectors : listeners;
  if (meant.length === 0 || (meant.length > 1 && port !== 0)) {
    const problem = meant.length === 0 ? "opens no collector port" : `opens ${meant.length} collector ports`;
    throw new UsageError(`--port ${port}: this flow ${problem}; use --input 'STREAM=collectorSource(${port})'`);
  }
  return feeds.map((feed) => (meant.includes(feed) ? { ...feed, spec: { ...feed.spec, port } as ListenerSpec } : feed));
}

/** Kafka's default group is made from the identity, which must therefore be the same in every release. */
export function streamInfo({ inputs, outputs, steps, meaning, upgrade }: FlowDefinition, input: number): StreamInfo {
  const { stream, binary = false } = inputs[input] as InputDefinition;
  const identity = [upgrade?.meaning ?? meaning, outputs.map(({ sink }) => sink && describeSink(sink)), input];
  return { name: stream, binary, stateful: steps.some(({ remembers }) => remembers), identity };
}

export function sinksOf(
  outputs: readonly (OutputRoute & OutputDefinition)[],
  options: Pick<FlowOptions, "outputs" | "format">,
): (SinkSpec | undefined)[] {
  const names = outputs.map(({ name }) => name);
  const chosen = assignments("--output", options.outputs, names, outputSpec);
  const printing = outputs.filter(({ sink, onRequest }) => sink === undefined && !onRequest);
  const unnamed = printing.length > 0 ? printing : outputs.filter(({ onRequest }) => !onRequest);
  return outputs.map((output) => {
    const given = chosen.get(output.name) ?? (unnamed.includes(output) ? chosen.get(undefined) : undefined);
    if (given !== undefined) {
      for (const leaf of leavesOf(given)) asUsage("--output", () => keyColumnOf(leaf, output.columns));
      return withFormats(given, () => options.format ?? output.format);
    }
    if (output.onRequest) return undefined;
    return withFormats(
      output.sink ?? { kind: "console" },
      (leaf) => output.format ?? (isLocal(leaf) ? options.format : undefined),
    );
  });
}

/** A copy, in which each sink that names no format has the one chosen for it. */
function withFormats(spec: SinkSpec, choose: (leaf: LeafSinkSpec) => OutputFormat | undefined): SinkSpec {
  if (isGroup(spec)) return { ...spec, parts: spec.parts.map((part) => withFormats(part, choose)) };
  const format = spec.format ?? choose(spec);
  asUsage("--output", () => checkLeaf(spec, format));
  return { ...spec, format };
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
      throw new UsageError(
        `${option} ${value.slice(0, value.indexOf("="))}=…: no such stream; this flow has ${[...new Set(streams)].join(", ")}`,
      );
    }
    if (specs.has(stream)) throw new UsageError(`${option} is given twice${stream ? ` for ${stream}` : ""}`);
    const text = stream === undefined ? value : value.slice(stream.length + 1);
    // A sink's spec may hold a secret, and a mistyped one does not show where.
    const shown = option === "--output" ? stream : value;
    specs.set(
      stream,
      asUsage(shown === undefined ? option : `${option} ${shown}`, () => parse(text)),
    );
  }
  return specs;
}

function asUsage<T>(place: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof SpecError ? new UsageError(`${place}: ${error.message}`) : error;
  }
}
