import type { SourceOptions, StreamInfo } from "../api/connector.js";
import type { Source } from "../api/source.js";
import type { StateStore } from "../checkpoint/store.js";
import { describeSink } from "../connectors/sink-spec.js";
import { openSource } from "../connectors/source-spec.js";
import type { FlowDefinition, InputDefinition } from "./definition.js";
import type { Job } from "./job.js";
import type { TableFeed } from "./tables.js";
import { versionOf } from "./tables.js";
import type { OpenFeed } from "./wiring.js";
export interface Inputs {
  readonly streams: readonly OpenFeed[];
  readonly tables: readonly TableFeed[];
}

/** Opens every source. Resolves to undefined if the flow was stopped while one waited to open. */
export async function openInputs(
  { definition, options, wiring, host, run }: Job,
  store: StateStore | undefined,
): Promise<Inputs | undefined> {
  const streams: OpenFeed[] = [];
  const tables: TableFeed[] = [];
  for (const feed of wiring.feeds) {
    const input = feed.inputs[0] as number;
    const { stream: name, table } = definition.inputs[input] as InputDefinition;
    const sourceOptions: SourceOptions = {
      ...options,
      stream: streamInfo(definition, input),
      restored: table ? undefined : store?.restoredStateOf(feed.inputs),
      hosted: run.hosted !== undefined,
      stop: run.stop,
      log: run.log,
    };
    const open = (): Promise<Source> => (host.openSource ?? openSource)(feed.spec, sourceOptions);
    const version = table && versionOf(feed);
    const source = await open();
    if (source.close !== undefined) run.defer(source.close);
    if (source.abandoned) return undefined;
    if (table) tables.push({ ...feed, name, version, source, reopen: open });
    else streams.push({ ...feed, source });
  }
  return { streams, tables };
}

/** Kafka's default group is made from the identity, which must therefore be the same in every release. */
export function streamInfo({ inputs, outputs, steps, meaning, upgrade }: FlowDefinition, input: number): StreamInfo {
  const { stream, binary = false } = inputs[input] as InputDefinition;
  const identity = [upgrade?.meaning ?? meaning, outputs.map(({ sink }) => sink && describeSink(sink)), input];
  return { name: stream, binary, stateful: steps.some(({ remembers }) => remembers), identity };
}
