// Several scripts are compiled as one, and each message names the script that it is about.

import { dirname, resolve } from "node:path";
import {
  CompileError,
  type CompileOptions,
  type Diagnostic,
  renderDiagnostic,
  type Translation,
} from "../compiler/index.js";
import { UsageError } from "../runtime/core/errors.js";
import type { ScriptSource } from "./arguments.js";
import { readScript } from "./read-script.js";

/** It ends a last statement that has no semicolon, even after a comment. */
const BETWEEN = "\n;\n";

export interface Script {
  readonly filename: string;
  readonly text: string;
}

/** A CompileError whose message has been laid out script by script. */
export class ScriptErrors extends Error {}

export async function readScripts(sources: readonly ScriptSource[]): Promise<Script[]> {
  const scripts: Script[] = [];
  for (const source of sources) {
    if ("text" in source) scripts.push({ filename: "<command line>", text: source.text });
    else
      scripts.push({
        filename: source.path === "-" ? "<standard input>" : source.path,
        text: await readScript(source.path),
      });
  }
  return scripts;
}

export function joined(scripts: readonly Script[]): string {
  return scripts.map(({ text }) => text).join(BETWEEN);
}

function render(diagnostic: Diagnostic, scripts: readonly Script[]): string {
  const { span, line = 1 } = diagnostic;
  let [offset, linesBefore] = [0, 0];
  for (const [index, { text, filename }] of scripts.entries()) {
    const length = text.length + BETWEEN.length;
    if (index === scripts.length - 1 || (span?.start ?? 0) < offset + length) {
      const own = span && { start: span.start - offset, end: span.end - offset };
      return renderDiagnostic({ ...diagnostic, span: own, line: line - linesBefore }, text, filename);
    }
    offset += length;
    linesBefore += `${text}${BETWEEN}`.split("\n").length - 1;
  }
  return "";
}

/** A compilation has one folder in which the modules of functions are looked for. */
function homeOf(scripts: readonly Script[]): string | undefined {
  const declaring = scripts.filter(({ text }) => /\bcreate\s+function\b/i.test(text));
  if (new Set(declaring.map(({ filename }) => resolve(dirname(filename)))).size > 1) {
    throw new UsageError("the scripts that have CREATE FUNCTION must be in one folder");
  }
  return (declaring[0] ?? scripts[0])?.filename;
}

/** `step` is `compile`, `compileForFlink` or `translate`. The warnings are printed. */
export async function compileScripts<Options extends CompileOptions, Result extends Translation>(
  scripts: readonly Script[],
  options: Options,
  step: (script: string, options: Options) => Result | Promise<Result>,
): Promise<Result> {
  try {
    const translation = await step(joined(scripts), {
      ...options,
      filename: homeOf(scripts),
    });
    for (const warning of translation.warnings) console.error(`${render(warning, scripts)}\n`);
    return translation;
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new ScriptErrors(error.diagnostics.map((diagnostic) => render(diagnostic, scripts)).join("\n\n"));
  }
}
