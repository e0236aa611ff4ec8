#!/usr/bin/env node
import { readFileSync, writeFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { flumeConf } from "../compiler/flume-conf/index.js";
import { CompileError, compile, printPlan, renderDiagnostic, type Translation, translate } from "../compiler/index.js";
import { avroSchema } from "../compiler/schemas.js";
import { attempt, causeOf, hasCode, UsageError } from "../runtime/errors.js";
import { printableLine } from "../runtime/printable.js";
import { fileKey } from "../runtime/process/overwrites.js";
import { pathsOf } from "../runtime/sources/spec.js";
import { type Invocation, parseArguments } from "./arguments.js";
import { readScript } from "./read-script.js";

async function main(invocation: Invocation): Promise<void> {
  const { script, settings, run, out, check } = invocation;
  const text = "text" in script ? script.text : await readScript(script.path);
  const filename = "text" in script ? "<command line>" : script.path === "-" ? "<standard input>" : script.path;
  // Only bundling finds what is wrong with the module of a function.
  const bundles = check || out !== undefined || run !== undefined;
  const compiled = bundles ? await compile(text, { filename, settings }) : undefined;
  const translation = compiled ?? translate(text, { filename, settings });
  const { plan, listing, warnings } = translation;
  for (const warning of warnings) console.error(`${renderDiagnostic(warning, text, filename)}\n`);

  const hasFlow = plan.nodes.length > 0;
  const emitted = emittedText(invocation, translation);
  const prints = emitted !== undefined || out === "-" || (run !== undefined && hasFlow);
  if (hasFlow && !prints && !check && out === undefined) {
    throw new UsageError("say where the flow goes with -o flow.js, or start it with rtsqlc run");
  }
  (prints ? process.stderr : process.stdout).write(listing);
  if (!hasFlow && !check && (listing === "" || out !== undefined)) {
    console.error(printableLine(`${filename}: warning: the script has no SELECT, so there are no rows to give`));
  }

  if (emitted !== undefined) process.stdout.write(emitted);
  if (compiled === undefined) return;
  if (out !== undefined) {
    const sources = plan.nodes.flatMap((node) => (node.kind === "scan" ? pathsOf(node.source) : []));
    writeFlow(out, compiled.javascript, "path" in script ? [script.path, ...sources] : sources);
  }
  if (run !== undefined && hasFlow) await start(compiled.javascript, filename, run);
}

function emittedText(invocation: Invocation, { plan, typescript }: Translation): string | undefined {
  const { emitPlan, emitTs, emitSchema, emitFlumeConf, agentConf } = invocation;
  if (emitPlan !== undefined) return `${printPlan(plan, emitPlan)}\n`;
  if (emitSchema !== undefined) return `${avroSchema(plan, emitSchema || undefined)}\n`;
  if (!emitFlumeConf) return emitTs ? typescript : undefined;
  return flumeConf(plan, agentConf && attempt(`read ${agentConf}`, () => readFileSync(agentConf, "utf8")));
}

function writeFlow(path: string, javascript: string, inputs: readonly string[]): void {
  if (path === "-") {
    process.stdout.write(javascript);
  } else if (inputs.some((input) => fileKey(path) !== undefined && fileKey(input) === fileKey(path))) {
    throw new UsageError(`-o ${path}: that file is an input, and would be overwritten`);
  } else {
    attempt(`write ${path}`, () => writeFileSync(path, javascript, { mode: 0o755 }));
  }
}

/** The flow takes over this process, so that signals and the exit code are its own. */
async function start(javascript: string, filename: string, args: readonly string[]): Promise<void> {
  await (await import("esbuild")).stop();
  process.stdout.off("error", onOutputError);
  process.argv = [process.execPath, filename, ...args];
  runInThisContext(javascript, { filename: "flow.js" });
}

function report(error: unknown): void {
  const usage = error instanceof UsageError;
  const line = printableLine(`rtsqlc: ${causeOf(error)}${usage ? " (see --help)" : ""}`);
  console.error(error instanceof CompileError ? error.message : line);
  process.exitCode = usage ? 2 : 1;
}

function onOutputError(error: Error): void {
  if (!hasCode(error, "EPIPE")) report(new Error(`cannot write standard output: ${causeOf(error)}`));
}

process.stdout.on("error", onOutputError);
try {
  await main(parseArguments(process.argv.slice(2)));
} catch (error) {
  report(error);
}
