// From a query that has been checked to the program of its flow.

import type { Settings } from "../../runtime/core/settings.js";
import type { OutputRoute } from "../../runtime/engine/definition.js";
import { emit, userImport } from "../backends/js/index.js";
import { addOnsOf, hasChanges } from "../bundle/add-ons.js";
import { bundle, bundleProgram } from "../bundle/index.js";
import { reportModuleErrors } from "../bundle/module-errors.js";
import type { Relation } from "../check/relation.js";
import { Block } from "../codegen/block.js";
import { code } from "../codegen/code.js";
import { Diagnostics } from "../diagnostics/diagnostic.js";
import { printExpr } from "../explain/print-expr.js";
import { functionsIn, originsIn } from "../ir/graph.js";
import { expressionPartsOf } from "../ir/node.js";
import type { Plan, UserFunction } from "../ir/plan.js";
import { holdsSecret } from "../ir/secrets.js";
import { isEventProperty } from "../library/index.js";
import { importedName } from "../library/user-functions.js";
import type { CreateFunction } from "../parse/ast.js";
import type { Sources } from "../plan/build.js";
import { makePlan } from "../plan/index.js";
import { StatementError, type StatementText } from "./statement.js";

/** The name of a hosted flow's output in its saved state, since `\name` may change the flow's name. */
const HOSTED_OUTPUT = "flow";

export interface Declaration {
  readonly source: StatementText;
  readonly statement: CreateFunction;
}

export interface FlowSource {
  readonly query: Relation;
  /** The query as release 0.1.0 read it. */
  readonly former: Relation | undefined;
  readonly name: string;
  readonly route: OutputRoute;
  readonly settings: Settings;
  /** For the live view. */
  readonly script: string;
  /** Where the modules of functions are looked for. */
  readonly folder: string;
  declarationOf(name: string): Declaration;
}

function planOf(flow: FlowSource, sources?: Sources): Plan {
  return makePlan([flow], flow.settings, sources, flow.former && [{ ...flow, query: flow.former }]);
}

/** A flow.js like any other. */
export function standaloneFlow(flow: FlowSource): Promise<string> {
  return bundleFlow(planOf(flow), flow, "main");
}

export function hostedPlan(flow: FlowSource, sources: Sources): Plan {
  const plan = planOf({ ...flow, name: HOSTED_OUTPUT }, sources);
  checkProperties(plan);
  return { ...plan, nodes: plan.nodes.map((node) => (node.kind === "output" ? { ...node, name: flow.name } : node)) };
}

export async function bundleFlow(plan: Plan, flow: FlowSource, entry: "main" | "hosted"): Promise<string> {
  const functions = functionsIn(plan);
  try {
    const { text } = await bundle(emit(plan, flow.script), flow.folder, {
      entry,
      userCode: functions.length > 0,
      tables: hasChanges(plan),
      addOns: addOnsOf(plan, []),
      secret: holdsSecret(plan),
    });
    return text;
  } catch (error) {
    // Each declaration has a text of its own, so the one at fault is found by trying each alone.
    for (const definition of functions) await checkModule(definition, flow.declarationOf(definition.name), flow.folder);
    throw error;
  }
}

/** Rejects unless the function's module compiles, and exports it. */
export async function checkModule(
  definition: UserFunction,
  { source, statement }: Declaration,
  folder: string,
): Promise<void> {
  const program = new Block();
  program.add(userImport(definition), code`export default ${importedName(definition.name)};`);
  try {
    await bundleProgram(program.render(), [], folder);
  } catch (error) {
    const diagnostics = new Diagnostics(source.text);
    throw reportModuleErrors(error, [statement], diagnostics)
      ? new StatementError(source.render(diagnostics.all()))
      : error;
  }
}

/** Another flow's rows come with their time and their columns alone. */
function checkProperties(plan: Plan): void {
  const origins = originsIn(plan);
  for (const { part, input } of plan.nodes.flatMap(expressionPartsOf)) {
    const origin = origins.get(input);
    if (origin?.kind !== "scan" || origin.format.name !== "rows") continue;
    if (isEventProperty(part)) {
      throw new Error(
        `the rows of ${origin.stream} do not carry ${printExpr(part)}; that flow must select it as a column`,
      );
    }
  }
}
