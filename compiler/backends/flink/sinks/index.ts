// An output: a table for each of its sinks, and an INSERT into that.
import { describeSink, isLocal, leavesOf, type SinkSpec } from "../../../../runtime/connectors/sink-spec.js";
import { columnRef } from "../../../ir/expr.js";
import { placeOf } from "../../../ir/place.js";
import type { OutputNode } from "../../../ir/plan.js";
import { quoteName } from "../../../parse/words.js";
import { siteAt } from "../expressions/index.js";
import { clauses } from "../sql/fragment.js";
import type { StepContext } from "../steps/context.js";
import { View } from "../view.js";
import { tableFor } from "./table.js";

function hasFailover(spec: SinkSpec): boolean {
  return "parts" in spec && (spec.kind === "failover" || spec.parts.some(hasFailover));
}

export function output(node: OutputNode, { job, rowsOf }: StepContext): void {
  const spec = node.sink as SinkSpec;
  const { refuse } = job.at(placeOf(node));
  const hint = `compile with --output '${node.name}=kafka("HOST:PORT", "TOPIC")', and let a flow pass on the topic's rows`;
  if (hasFailover(spec)) refuse("Flink has no failover between sinks", hint);
  for (const sink of leavesOf(spec)) {
    if (!isLocal(sink) && sink.kind !== "kafka") {
      refuse(`Flink writes to topics, files and its console, and not to ${describeSink(sink)}`, hint);
      continue;
    }
    const view = new View(job, rowsOf(node.input));
    const site = siteAt(placeOf(node), view);
    const cells = node.columns.map((column) => ({ ...column, value: view.value(columnRef(column)) }));
    const { fields, options } = tableFor(node, sink, cells, job.folder, site);
    job.remark(`the rows of ${quoteName(node.name)}, for ${describeSink(sink)}`);
    const declarations = fields.map(([column, type]) => clauses([column, type]));
    job.insert(job.table(`${node.name}_rows`, declarations, options), view.select(fields.map(([, , value]) => value)));
  }
}
