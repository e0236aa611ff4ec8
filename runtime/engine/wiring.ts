// Where each stream comes from and goes to, with the options applied to the script.

import { existsSync, statSync } from "node:fs";
import type { Source } from "../api/source.js";
import { asUsage } from "../api/specs/syntax.js";
import type { LeafSinkSpec, SourceSpec } from "../connectors/registry.js";
import { sourceDescriptors } from "../connectors/registry.js";
import type { SinkSpec } from "../connectors/sink-spec.js";
import { checkLeaf, isGroup, isLocal, keyColumnOf, leavesOf } from "../connectors/sink-spec.js";
import type { ListenerSpec } from "../connectors/source-spec.js";
import { capabilitiesOf, commandsOf, describeSource, isListener, sharingKey } from "../connectors/source-spec.js";
import { UsageError } from "../core/errors.js";
import type { SharedFraming } from "../formats/framing/shared-framing.js";
import { shareFramings } from "../formats/framing/shared-framing.js";
import { lines } from "../formats/framing/text-framing.js";
import type { OutputFormat } from "../formats/registry.js";
import type { OutputDefinition } from "../formats/writing/row-writer.js";
import type { FlowDefinition, InputDefinition, OutputRoute } from "./definition.js";
import type { ByStream, FlowOptions } from "./options.js";

/** One source, and the indexes of the inputs that share it. */
export interface Feed extends SharedFeed {
  readonly spec: SourceSpec;
}

export interface SharedFeed extends SharedFraming {
  readonly inputs: readonly number[];
}

export interface OpenFeed extends Feed {
  readonly source: Source;
}

export interface Wiring {
  readonly feeds: readonly Feed[];
  /** One for each output; undefined if its rows are only for other queries. */
  readonly sinks: readonly (SinkSpec | undefined)[];
}

export function wire({ inputs, outputs }: FlowDefinition, options: FlowOptions): Wiring {
  const feeds = feedsOf(inputs, options.inputs);
  for (const {
    spec,
    inputs: [input = 0],
  } of feeds) {
    if (spec.kind === "postgres" && !inputs[input]?.framing?.readsRecords)
      throw new UsageError(`${inputs[input]?.stream} must have EVENT FORMAT 'json' to be read from postgres`);
  }
  const [exec] = options.allowExec ? [] : feeds.flatMap(({ spec }) => commandsOf(spec));
  if (exec !== undefined)
    throw new UsageError(`this flow would run the command ${JSON.stringify(exec.command)}; --allow-exec lets it`);
  for (const [kind, { checkTogether }] of sourceDescriptors())
    checkTogether?.(feeds.flatMap(({ spec }) => (spec.kind === kind ? spec : [])));
  return { feeds: withPort(feeds, options.port), sinks: sinksOf(outputs, options) };
}

/** The source of each input. */
export function sourcesOf(
  inputs: readonly Pick<InputDefinition, "stream" | "source" | "table">[],
  given: ByStream<SourceSpec>,
): SourceSpec[] {
  const streams = inputs.filter(({ table }) => !table).map(({ stream }) => stream);
  if (given.has(undefined) && new Set(streams).size > 1) {
    throw new UsageError(`--input needs STREAM=SPEC, since this flow reads ${streams.join(", ")}`);
  }
  return inputs.map(({ stream, source, table }) => {
    const spec = given.get(stream) ?? (table ? undefined : given.get(undefined)) ?? source;
    if (!table || capabilitiesOf(spec).table) return spec;
    throw new UsageError(`${stream} is a table, which is read whole from a file, and not from ${describeSource(spec)}`);
  });
}

function feedsOf(inputs: readonly InputDefinition[], given: ByStream<SourceSpec>): Feed[] {
  const feeds = new Map<string, { spec: SourceSpec; readers: number[] }>();
  sourcesOf(inputs, given).forEach((spec, index) => {
    const key = sharingKey(spec) ?? (inputs[index]?.table ? undefined : namedPipeOf(spec)) ?? String(index);
    const feed = feeds.get(key) ?? { spec, readers: [] };
    feed.readers.push(index);
    feeds.set(key, feed);
  });
  return [...feeds.values()].map(({ spec, readers }) => ({ spec, ...sharingOf(inputs, readers) }));
}

/** Two readers of a named pipe would each get a part of its data. */
function namedPipeOf(spec: SourceSpec): string | undefined {
  return spec.kind === "file" && existsSync(spec.path) && !statSync(spec.path).isFile() ? spec.path : undefined;
}

/** How the inputs with these numbers read one source. */
export function sharingOf(all: readonly InputDefinition[], inputs: readonly number[]): SharedFeed {
  return { inputs, ...shareFramings(new Map(inputs.map((input) => [input, all[input]?.framing ?? lines]))) };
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

export function sinksOf(
  outputs: readonly (OutputRoute & OutputDefinition)[],
  options: Pick<FlowOptions, "outputs" | "format">,
): (SinkSpec | undefined)[] {
  const chosen = options.outputs;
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
