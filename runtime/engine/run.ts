import { setMaxListeners } from "node:events";
import type { Source } from "../api/source.js";
import { explainRefusal } from "../api/state-errors.js";
import { explain } from "../api/steps.js";
import { ReaderGone } from "../connectors/file/destination.js";
import { causeOf, UsageError } from "../core/errors.js";
import { limitedNotice } from "../core/rate-limit.js";
import { hideAddresses } from "../core/secrets.js";
import { numberSetting, STALL_TIME } from "../core/settings.js";
import { type TypedTaker, typedTaker } from "../formats/writing/typed-collector.js";
import { flowHelp } from "../node/help.js";
import { type FlowOptions, parseOptions } from "../node/options.js";
import { Expansion } from "../operators/expansion.js";
import { loadPart } from "../optional.js";
import { BadValues } from "./data-errors.js";
import type { FlowDefinition, InputDefinition } from "./definition.js";
import { Engine } from "./executor.js";
import type { Host } from "./host.js";
import { openOutputs } from "./outputs.js";
import { checkOverwrites } from "./overwrites.js";
import { type OpenFeed, Pump } from "./source-runner.js";
import { stepsInUse } from "./steps-in-use.js";
import { StopSummary } from "./stop-summary.js";
import { type TableFeed, versionOf } from "./tables.js";
import { sinksOf, sourcesOf, wire } from "./wiring.js";

/** Runs a flow until its sources end or it is stopped, and resolves to the exit code. */
export async function runFlow(definition: FlowDefinition, host: Host): Promise<number> {
  const farewells: (() => Promise<void>)[] = [];
  let options: FlowOptions | undefined;
  try {
    options = parseOptions(host.args, definition.settings);
    if (options.help) await host.stdout.write(`${flowHelp(definition).join("\n")}\n`);
    else if (options.explain) await host.stdout.write(`${explainWith(definition, options).join("\n")}\n`);
    else await execute(definition, options, host, farewells);
    return 0;
  } catch (error) {
    if (error instanceof ReaderGone) return 0;
    const plain = `error: ${error instanceof UsageError ? `${hideAddresses(error.message)} (see --help)` : causeOf(error)}`;
    for (const line of explainRefusal(error, options?.state ?? "") ?? [plain]) host.say(line);
    return error instanceof UsageError ? 2 : 1;
  } finally {
    await Promise.all(farewells.map((farewell) => farewell()));
  }
}

function explainWith(definition: FlowDefinition, options: FlowOptions): string[] {
  const { inputs, outputs } = definition;
  return explain(stepsInUse(definition, sourcesOf(inputs, options.inputs), sinksOf(outputs, options)));
}

async function execute(
  definition: FlowDefinition,
  options: FlowOptions,
  plainHost: Host,
  farewells: (() => Promise<void>)[],
): Promise<void> {
  const { feeds, sinks } = wire(definition, options);
  const monitor =
    (options.http ?? plainHost.supervisor) &&
    new (await loadPart("monitor")).Monitor(definition, { feeds, sinks }, plainHost);
  const host = monitor === undefined ? plainHost : { ...plainHost, say: monitor.say };
  const failure = new AbortController();
  setMaxListeners(0, failure.signal, host.stop);
  const ending = { failure, farewells };
  const keeper =
    options.state === undefined
      ? undefined
      : await (await loadPart("keeper")).Keeper.open(options.state, options.settings, definition, host, ending);
  // A source may wait while it opens, and the view then says for what.
  const view =
    monitor && options.http && (await (await loadPart("liveView")).serveLiveView(options.http, options, monitor));
  farewells.push(async () => view?.close());
  // Sources first, so that a missing input does not cost the last run's output.
  const streams: OpenFeed[] = [];
  const tables: TableFeed[] = [];
  for (const feed of feeds) {
    const input = feed.inputs[0] as number;
    const { stream: name, table } = definition.inputs[input] as InputDefinition;
    const resumption = table ? undefined : keeper?.resumptionOf(feed);
    const flow = { definition, input, hosted: host.supervisor !== undefined, stop: host.stop, say: host.say };
    const open = (): Promise<Source> => host.openSource(feed.spec, { ...options, ...flow, resumption });
    const version = table && versionOf(feed);
    const source = await open();
    if (source.close !== undefined) farewells.push(source.close);
    if (source.abandoned) return;
    if (table) tables.push({ ...feed, name, version, source, reopen: open });
    else streams.push({ ...feed, source });
  }
  const opened = [...tables, ...streams];
  checkOverwrites(opened, sinks, options.rejects);
  const isLive = streams.some(({ source }) => source.preview === undefined && source.live);
  const outputs = await openOutputs(definition.outputs, sinks, options, host, ending, { keeper, monitor, isLive });
  const rowCounts = new Float64Array(definition.steps.length + 1);
  const expansion = new Expansion();
  // The live view lists these apart from the other messages.
  const badValues = new BadValues(plainHost, options, expansion);
  const stopSummary = new StopSummary(options.rejects, (line) => badValues.addReject(line));
  const notice = limitedNotice(host);
  const takers = new Map([...outputs.outlets].map(([name, { writer }]) => [name, typedTaker(writer)]));
  const program = definition.connect({
    ...badValues.faults,
    settings: options.settings,
    derived: badValues.derived,
    expansion,
    rowCounts,
    late: (operator) => badValues.late(operator),
    stopReport: (operator) => stopSummary.reportFor(operator),
    output: (name) => takers.get(name) as TypedTaker,
    outputIfWanted: (name) => takers.get(name),
    now: () => engine.now,
    notice,
  });
  const engine: Engine = new Engine(definition.inputs, program, outputs, badValues, expansion, host.clock, failure);

  const pump = new Pump(engine, program, streams, tables, { host, failure, keeper, notice });
  if ((await keeper?.resume(pump.running(), streams)) === false) return;

  const listeners = opened.filter(({ source }) => source.address !== undefined);
  for (const { source, inputs } of listeners) {
    const names = inputs.map((input) => definition.inputs[input]?.stream).join(", ");
    host.say(`listening on ${source.address}${listeners.length > 1 ? ` for ${names}` : ""}`);
  }
  for (const warning of opened.flatMap(({ source }) => source.warnings ?? [])) host.say(warning);
  if (monitor !== undefined) {
    const patienceMillis = numberSetting(options.settings, STALL_TIME);
    const sources = opened.map(({ source }) => source);
    const { queues } = outputs;
    const cancel = monitor.watch({ engine, program, sources, queues, badValues, rowCounts, patienceMillis });
    farewells.push(async () => cancel());
    for (const line of view?.notices ?? []) plainHost.say(line);
    host.supervisor?.started(monitor, definition, program);
  }
  try {
    await pump.run();
    if (!host.stop.aborted) await host.supervisor?.ended();
    await (keeper ?? engine).finish();
  } finally {
    // The rows before a failure are good.
    await engine.settled().catch(() => {});
    for (const line of stopSummary.lines()) host.say(line);
    badValues.summarize();
  }
}
