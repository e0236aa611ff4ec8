import type { FlowDefinition, FlowOutput } from "../../engine/definition.js";
import { InsertedRows } from "../../formats/table/inserted-rows.js";
import { TableView } from "../../formats/table/view.js";
import { typedCollector } from "../../formats/writing/typed-collector.js";
import type { FlowContext } from "../../operators/context.js";
import type { FlowProgram } from "../../operators/program.js";

export interface ViewedFlow {
  readonly definition: FlowDefinition;
  /** By the output's name. */
  readonly views: ReadonlyMap<string, TableView>;
}

/** Gives a view to each output that has a current table, for one run of the flow. */
export function withViews(definition: FlowDefinition): ViewedFlow {
  const views = new Map<string, TableView>();
  const ends = definition.steps.filter(({ kind }) => kind === "output");
  const onlyInserting = new Set<string>();

  function viewed(output: FlowOutput, place: number): FlowOutput {
    const { name, columns, changes } = output;
    const keepsTable = definition.steps[(ends[place]?.inputs[0] as number) - 1]?.kind === "changelog";
    // Rows that never change, and have no order, are best seen as they come.
    if (changes === undefined || (!keepsTable && changes.order.length === 0)) return output;
    const view = new TableView(columns, changes);
    views.set(name, view);
    if (!keepsTable) onlyInserting.add(name);
    return { ...output, snapshot: () => view.recent() };
  }

  function connect(flow: FlowContext): FlowProgram {
    const inserted = new Map<string, InsertedRows>();
    for (const name of onlyInserting) {
      const next = flow.outputIfWanted(name);
      if (next !== undefined) inserted.set(name, new InsertedRows((views.get(name) as TableView).order, next));
    }
    const outputIfWanted: FlowContext["outputIfWanted"] = (name) =>
      inserted.has(name) ? typedCollector(inserted.get(name) as InsertedRows) : flow.outputIfWanted(name);
    const output: FlowContext["output"] = (name) => outputIfWanted(name) ?? flow.output(name);
    const program = definition.connect({ ...flow, output, outputIfWanted });
    for (const [name, table] of inserted) views.get(name)?.follow(table, () => false);
    for (const [name, table] of program.tables ?? [])
      views.get(name)?.follow(table, () => program.propagator?.paused === true);
    return program;
  }

  return { definition: { ...definition, outputs: definition.outputs.map(viewed), connect }, views };
}
