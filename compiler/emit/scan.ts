// One function for each source stream: a single loop that decodes, filters, calculates and writes.
import { formatOf } from "../library/formats/index.js";
import type { Projection, ScanNode } from "../plan/plan.js";
import { hasRequiredPart } from "../types/type.js";
import { Block } from "./block.js";
import { type Code, call, code } from "./code.js";
import type { Names } from "./names.js";
import { emitGuarded, emitProjection, emitReaders, type Readers } from "./pipeline.js";
import { Row, type RowSource } from "./row.js";
import { Setup } from "./setup.js";

export interface ScanContext {
  readonly program: Block;
  readonly names: Names;
  readonly readers: Readers;
  readonly projections: ReadonlyMap<number, Projection>;
}

export interface EmittedScan {
  readonly name: Code;
  readonly framing: Code | undefined;
}

export function emitScan(node: ScanNode, { program, names, readers, projections }: ScanContext): EmittedScan {
  const name = names.fresh("scan", node.stream);
  const setup = new Setup(names);
  const reader = formatOf(node.format).reader(node.format, {
    stream: node.stream,
    columns: node.columns,
    setup,
    program,
  });
  const indexes = new Map(node.columns.map(({ id }, index) => [id, index]));

  function column(id: number, row: Row): Code {
    const index = indexes.get(id);
    if (index === undefined) return emitProjection(projections.get(id) as Projection, row);
    const field = node.columns[index] as ScanNode["columns"][number];
    if (hasRequiredPart(field.type)) setup.rejections++;
    return row.define([field.name], reader.read(index, row), field.type);
  }

  const loop = new Block();
  const row = new Row(setup, { column, ...eventTime(node, setup) }, loop, code`continue`);
  reader.open?.(row);
  emitGuarded(row, undefined, (inner) => emitReaders(node, readers, inner));

  program.nest(code`function ${name}(flow: FlowContext): Scan {`, code`}\n`, setup.block);
  setup.block.nest(code`return (events) => {`, code`};`).nest(code`while (events.next()) {`, code`}`, loop);
  return { name, framing: reader.framing };
}

function eventTime({ stream, timeColumn }: ScanNode, setup: Setup): Pick<RowSource, "timestamp" | "millis"> {
  function ahead(): Code {
    setup.rejections++;
    return setup.once("ahead", ["wrong clock"], () => code`flow.orReject(${`time of ${stream}`})`);
  }
  if (timeColumn !== null) {
    return {
      timestamp: (row) => row.millis(),
      millis: (row) => row.define(["time"], call("columnTime", code`events`, row.column(timeColumn), ahead())),
    };
  }
  const unreadable = (): Code =>
    setup.once("unreadable", ["bad time"], () => code`flow.orNull(${`time of ${stream}`}, "used the clock")`);
  return {
    timestamp: (row) => row.define(["time"], call("sourceTime", code`events`, ahead(), unreadable())),
    millis: (row) => call("millisOf", row.timestamp()),
  };
}
