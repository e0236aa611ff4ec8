// One function for each source stream: a single loop that decodes, filters, calculates, and writes or accumulates.

import { Block } from "../../codegen/block.js";
import { binary, type Code, call, chain, code, conditional } from "../../codegen/code.js";
import { Row, type RowSource } from "../../codegen/row.js";
import { FLOW_PARAMETER, Setup } from "../../codegen/setup.js";
import { kindOf } from "../../ir/node-kinds.js";
import type { Column, PlanNode, ScanNode } from "../../ir/plan.js";
import type { ScanPath } from "../../ir/reading-order.js";
import type { Reader } from "../../library/formats/definition.js";
import { formatOf } from "../../library/formats/index.js";
import { dependsOnOrder } from "../../library/formats/text-fields.js";
import { hasRequiredPart } from "../../types/type.js";
import type { EmittedOperator, ProgramContext } from "./context.js";
import { withSearch } from "./lookup.js";
import { columnsFrom, emitCount, emitGuarded, emitReaders } from "./pipeline.js";
import { DecodedRow, type threadWorkOf } from "./threads.js";

export interface EmittedScan {
  readonly creation: Code;
  readonly framing: Code | undefined;
  /** The scan's entry in the program's `threadWork`. */
  readonly threadWork: Code | "all" | undefined;
}

/** `isTimed`: a window or a join goes by the times of its rows. `kinds`: those of the flow's steps. */
export function emitScan(
  node: ScanNode,
  isTimed: boolean,
  kinds: ReadonlySet<PlanNode["kind"]>,
  context: ProgramContext,
  work: ReturnType<typeof threadWorkOf>,
): EmittedScan {
  const clock = context.generators.get(node.id);
  const limited = kinds.has("limit");
  const pauses = [
    ...([...kinds].some((kind) => kindOf({ kind }).expandsRows) ? [code`!flow.expansion.paused`] : []),
    ...(limited ? [code`!ending.reached`] : []),
    ...(isTimed ? [code`!propagator.paused`] : []),
  ];
  const more = chain("&&", [...pauses, code`events.next()`]);
  let decoding: Code | undefined;
  const withDecoded = (setup: Setup): Code => {
    const emitted = emitDecoded(node, pauses, setup, context);
    decoding = emitted.decoding;
    return emitted.scan;
  };
  const { setup, framing } = emitLoop(
    node,
    more,
    true,
    context,
    (row, reader) => {
      // Every event moves time on, even one that no query wants.
      if (clock !== undefined) {
        const host = reader.host === undefined ? [] : [reader.host()];
        row.block.add(code`${clock}.observe(${[row.millis(), hasOwnTime(node, row), ...host]});`);
      }
      emitReaders(node, context, row);
    },
    work === "decode" ? withDecoded : undefined,
  );
  const timing = [
    ...(isTimed ? [[code`propagator`, code`WatermarkPropagator`] as const] : []),
    ...(clock === undefined ? [] : [[clock, code`WatermarkGenerator`] as const]),
  ];
  const ending = limited ? [[code`ending`, code`LimitTracker`] as const] : [];
  const name = context.names.fresh("scan", node.stream);
  return {
    creation: setup.finish(name, [FLOW_PARAMETER, ...ending, ...timing], code`Scan`, context.functions),
    framing,
    threadWork: work === "all" ? work : decoding,
  };
}

/**
 * Emits the loop that takes events which another thread has decoded, in the scan's own function so that both count their
 * bad values together; and the function that makes that thread's scan.
 */
function emitDecoded(
  node: ScanNode,
  pauses: readonly Code[],
  setup: Setup,
  context: ProgramContext,
): { scan: Code; decoding: Code } {
  const clock = context.generators.get(node.id);
  const layout = new DecodedRow(node, context);
  const [decoder, scan] = [setup.names.fresh("decoded"), setup.names.fresh("scan decoded")];
  setup.block.add(code`const ${decoder} = new EventDecoder();`);
  const loop = new Block();
  const row = new Row(setup, layout.sourceFrom(setup, decoder), loop, code`continue`);
  let keptAt: number | undefined;
  if (clock !== undefined) {
    const time = row.once("millis", () => row.define(["time"], layout.millis(decoder, true)));
    const isOwn = layout.flag("own time", decoder, (each) => hasOwnTime(node, each), true);
    loop.add(code`${clock}.observe(${[time, isOwn]});`);
    keptAt = layout.addKept();
    row.exitIf(code`${decoder}.number(${keptAt}) === 0`);
  }
  emitGuarded(row, undefined, (guarded) => emitReaders(layout.steps.at(-1) as PlanNode, context, guarded));
  setup.block
    .nest(code`const ${scan}: Scan = (events) => {`, code`};`)
    .nest(code`while (${chain("&&", [...pauses, code`${decoder}.next(events, ${layout.width})`])}) {`, code`}`, loop);

  const encoding = emitLoop(node, code`events.next()`, false, context, (each) => {
    const encoder = each.setup.once("encoder", ["encoder"], () => code`new EventEncoder(segment, ${layout.width})`);
    layout.emitWrites(each, encoder, keptAt);
  });
  const parameters = [FLOW_PARAMETER, [code`segment`, code`Segment`] as const];
  const creation = encoding.setup.finish(
    context.names.fresh("decode", node.stream),
    parameters,
    code`Scan`,
    context.functions,
  );
  return { scan, decoding: code`(segment) => ${creation}` };
}

/** The function that makes the scan for a file's first reading, which decodes nothing but times. */
export function emitMeasure(node: ScanNode, context: ProgramContext): Code {
  const { setup } = emitLoop(node, code`events.next()`, false, context, (row) =>
    row.block.add(code`order.note(${row.millis()});`),
  );
  const name = context.names.fresh("measure", node.stream);
  setup.finish(
    name,
    [
      [code`flow`, code`Faults`],
      [code`order`, code`Pick<FileOrder, "note">`],
    ],
    code`Scan`,
    context.functions,
  );
  return code`(order) => ${name}(UNREPORTED, order)`;
}

/** `emitMeasure`, for rows that get their time from the last step of the chain. */
export function emitChainMeasure([node, ...steps]: ScanPath["chain"], context: ProgramContext): Code {
  const note: EmittedOperator = {
    variable: code`order`,
    type: code`Pick<FileOrder, "note">`,
    creation: code`order`,
    feed: (row) => void row.block.add(code`order.note(${row.millis()});`),
  };
  const last = { ...(steps.at(-1) as PlanNode), id: 0 };
  const readers = new Map([node, ...steps].map(({ id }, index) => [id, [{ node: steps[index] ?? last, port: 0 }]]));
  const own = {
    ...context,
    readers,
    generators: new Map(),
    operators: new Map([...context.operators, [last.id, note]]),
  };
  // The code of a lookup has been tied to the flow's own readers, so it is emitted again.
  for (const step of steps) if (step.kind === "lookup") own.operators.set(step.id, withSearch(step, own));
  const { setup } = emitLoop(node, code`events.next()`, false, own, (row) => emitReaders(node, own, row));
  const creation = setup.finish(
    context.names.fresh("measure", node.stream),
    [FLOW_PARAMETER],
    code`Scan`,
    context.functions,
  );
  return code`(order) => ((flow: FlowContext) => ${creation})(unreported(flow))`;
}

function emitLoop(
  node: ScanNode,
  more: Code,
  counted: boolean,
  context: ProgramContext,
  body: (row: Row, reader: Reader) => void,
  /** Emits the scan that takes a batch which has a segment, and gives its name. */
  decoded?: (setup: Setup) => Code,
): { setup: Setup; framing: Code | undefined } {
  const setup = new Setup(context.names);
  const reader = formatOf(node.format).reader(node.format, {
    stream: node.stream,
    columns: node.columns,
    lastRead: node.columns.findLastIndex(({ id }) => node.reads.includes(id)),
    reads: node.columns.flatMap(({ id }, index) => (node.reads.includes(id) ? index : [])),
    setup,
    shared: context.shared,
  });
  const indexes = new Map(node.columns.map(({ id }, index) => [id, index]));

  function field(id: number, row: Row): Code | undefined {
    const index = indexes.get(id);
    if (index === undefined) return undefined;
    const { name, type } = node.columns[index] as Column;
    if (hasRequiredPart(type)) setup.rejections++;
    return row.define([name], reader.read(index, row), type);
  }

  function inPlace(id: number, row: Row): Code | undefined {
    const index = indexes.get(id) ?? -1;
    const column = node.columns[index];
    if (column?.type.kind !== "STRING" || reader.readInPlace === undefined) return undefined;
    if (hasRequiredPart(column.type)) setup.rejections++;
    return row.define([column.name], reader.readInPlace(index, row));
  }

  const loop = new Block();
  const clock = (): Code => code`events.arrival`;
  const source = { ...columnsFrom({ column: field, inPlace }, context), ...eventTime(node, setup, counted), clock };
  const row = new Row(setup, source, loop, code`continue`);
  if (counted) emitCount(node, row);
  if (reader.misfit !== undefined) row.exitIf(reader.misfit(row));
  reader.open?.(row);
  emitGuarded(row, undefined, (guarded) => {
    // A year or a repeated hour is found from the rows before, those that a filter drops included.
    const { columns, reads, format } = node;
    for (const column of "nullSequence" in format ? columns.filter((each) => dependsOnOrder(each, format)) : []) {
      if (reads.includes(column.id)) guarded.column(column.id);
    }
    body(guarded, reader);
  });
  const other = decoded?.(setup);
  const scan = setup.block.nest(code`return (events) => {`, code`};`);
  if (other !== undefined) scan.add(code`if (events.layout.segment !== undefined) return ${other}(events);`);
  scan.nest(code`while (${more}) {`, code`}`, loop);
  return { setup, framing: reader.framing };
}

function hasOwnTime({ timeColumn, timeRule }: ScanNode, row: Row): Code {
  if (timeRule === "arrival") return code`false`;
  const fromSender = call("hasSourceTime", code`events`);
  if (timeColumn === null) return fromSender;
  const fromColumn = binary(row.column(timeColumn), "!==", null);
  return timeRule === "implied" ? chain("||", [fromColumn, fromSender]) : fromColumn;
}

/** A first reading has `warns` false, and says nothing of times that are ahead of the clock. */
function eventTime(node: ScanNode, setup: Setup, warns: boolean): Pick<RowSource, "timestamp" | "millis"> {
  const { stream, timeColumn, timeRule } = node;
  if (timeRule === "arrival") return { timestamp: () => code`events.arrival`, millis: () => code`events.arrival` };
  const ahead = (): Code[] =>
    warns ? [setup.once("ahead", ["ahead"], () => call("aheadWarning", stream, code`flow`))] : [];
  if (timeColumn !== null && timeRule !== "implied") {
    const isDay = node.columns.some(({ id, type }) => id === timeColumn && type.kind === "DATE");
    return {
      timestamp(row) {
        const [column, millis] = [row.column(timeColumn), row.millis()];
        return isDay ? millis : row.define(["timestamp"], conditional(binary(column, "===", null), millis, column));
      },
      millis(row) {
        const column = row.column(timeColumn);
        const time = isDay ? conditional(binary(column, "===", null), null, call("dateToTimestamp", column)) : column;
        return row.define(["time"], call("columnTime", code`events`, time, ...ahead()));
      },
    };
  }
  const unreadable = (): Code =>
    setup.once("unreadable", ["bad time"], () => code`flow.orNull(${`time of ${stream}`}, "used the clock")`);
  const time = (row: Row): Code =>
    timeColumn === null
      ? call("sourceTime", code`events`, unreadable(), ...ahead())
      : call("impliedTime", code`events`, row.column(timeColumn), unreadable(), ...ahead());
  return {
    timestamp: (row) => row.define(["time"], time(row)),
    millis: (row) => row.define(["millis"], call("millisOf", row.timestamp())),
  };
}
