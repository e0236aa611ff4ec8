import * as runtime from "../../../runtime/index.js";
import { Block } from "../../codegen/block.js";
import { type Code, call, code, data, identifier } from "../../codegen/code.js";
import { Names } from "../../codegen/names.js";
import { Setup } from "../../codegen/setup.js";
import { RUNTIME_TYPES } from "../../codegen/types.js";
import { shownScript } from "../../explain/shown-script.js";
import { stepsOf } from "../../explain/steps.js";
import { functionsIn, readersIn } from "../../ir/graph.js";
import { isUnchanged } from "../../ir/node.js";
import type { Column, Plan, UserFunction } from "../../ir/plan.js";
import { importedName } from "../../library/user-functions.js";
import { splitStructs } from "../../optimize/split-structs.js";
import { needsWriter } from "../../types/type.js";
import { emitConnect } from "./connect.js";
import type { ProgramContext } from "./context.js";

export const RUNTIME_MODULE = "rtsqlc/runtime";

/** A TypeScript module whose default export is the flow's definition. */
export function emit(planned: Plan, script: string): string {
  const plan = splitStructs(planned);
  const shared = new Setup(new Names());
  const projections = plan.nodes
    .flatMap((node) => (node.kind === "project" ? node.projections : []))
    .filter((each) => !isUnchanged(each));
  const context: ProgramContext = {
    names: shared.names,
    shared,
    functions: new Block(),
    readers: readersIn(plan),
    meaning: plan.meaning,
    projections: new Map(projections.map((projection) => [projection.column.id, projection])),
    operators: new Map(),
    generators: new Map(),
  };
  const definition = data({
    inputs: emitConnect(plan, context),
    outputs: plan.nodes
      .filter((node) => node.kind === "output")
      .map(({ kind, id, input, name, columns, ...route }) => ({
        name,
        columns: outputColumns(columns),
        ...route,
      })),
    settings: plan.settings,
    script: shownScript(script).split(/\r?\n/),
    steps: stepsOf(planned),
    meaning: plan.meaning.lines,
    upgrade: plan.upgrade,
    connect: code`connect`,
  });
  context.functions.add(code`const definition: FlowDefinition = ${definition};\n`, code`export default definition;`);
  const body = context.shared.block.render() + context.functions.render();
  const imports = importsOf(body);
  imports.add(...functionsIn(plan).map(userImport));
  return `${imports.render()}\n${body}`;
}

function outputColumns(columns: readonly Column[]): object {
  const plain = columns.map(({ name, type }) => ({ name, type }));
  return columns.some(({ type }) => needsWriter(type)) ? call("withWriters", data(plain)) : plain;
}

/** No generated name is one of the runtime's, so each that appears outside strings and comments is an import. */
export function runtimeNamesIn(program: string, names: readonly string[] = Object.keys(runtime).sort()): string[] {
  const words = new Set(program.match(/"[^"\\]*(?:\\.[^"\\]*)*"|\/\/.*|\.?\w+/g));
  return names.filter((name) => words.has(name));
}

function importsOf(body: string): Block {
  const types = runtimeNamesIn(body, RUNTIME_TYPES).map((name) => code`type ${identifier(name)}`);
  const specifiers = [...types, ...runtimeNamesIn(body).map(identifier)];
  const imports = new Block();
  imports
    .nest(code`import {`, code`} from ${RUNTIME_MODULE};`)
    .add(...specifiers.map((specifier) => code`${specifier},`));
  return imports;
}

export function userImport({ name, exported, module }: UserFunction): Code {
  return code`import { ${exported} as ${importedName(name)} } from ${module};`;
}
