#!/usr/bin/env node

import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { esbuild, warmBundler } from "../compiler/bundle/index.js";
import { writeProgramFile } from "../compiler/bundle/program-file.js";
import { avroSchema } from "../compiler/explain/avro-schema.js";
import { flumeConf } from "../compiler/flume-conf/index.js";
import { portTaps } from "../compiler/flume-conf/ports.js";
import { topicTaps } from "../compiler/flume-conf/topics.js";
import {
  type Compilation,
  compile,
  compileForFlink,
  type FlinkCompilation,
  printPlan,
  type Translation,
  translate,
} from "../compiler/index.js";
import { InferenceError } from "../compiler/infer/errors.js";
import type { Inference, InferOptions } from "../compiler/infer/index.js";
import { inferFiles } from "../compiler/infer/script.js";
import { sourcesIn } from "../compiler/ir/graph.js";
import type { SourceSpec } from "../runtime/connectors/source-spec.js";
import { attempt, causeOf, hasCode, UsageError } from "../runtime/core/errors.js";
import { printableLine } from "../runtime/core/printable.js";
import { hideAddresses } from "../runtime/core/secrets.js";
import { prepareExit } from "../runtime/node/exit.js";
import { protectFromFlow } from "../runtime/node/program-files.js";
import { type Invocation, parseArguments, parseInferArguments } from "./arguments.js";
import { refuseOverwrite } from "./overwrites.js";
import { savedInference, saveInference } from "./saved-inference.js";
import { compileScripts, joined, readScripts, type Script, ScriptErrors } from "./scripts.js";
import type { StandardInput } from "./standard-input.js";

let standardInput: StandardInput | undefined;

async function sampleInput(scriptPaths: readonly string[], options: InferOptions): Promise<Inference> {
  if (scriptPaths.includes("-")) {
    throw new InferenceError(
      "standard input holds the script, and so no data",
      "give the script as a file, or with -e",
    );
  }
  standardInput ??= new (await import("./standard-input.js")).StandardInput();
  return standardInput.infer(options);
}

async function main(invocation: Invocation): Promise<void> {
  const { settings, run, out, flink, check, addOns, agentConf } = invocation;
  const scripts = await readScripts(invocation.scripts);
  const { filename } = scripts.at(-1) as Script;
  const paths = invocation.scripts.flatMap((script) => ("path" in script ? script.path : []));
  // Only bundling finds what is wrong with the module of a function.
  const bundles = flink === undefined && (check || out !== undefined || run !== undefined);
  if (bundles) warmBundler();
  const state = run?.find((argument) => argument.startsWith("--state="))?.slice("--state=".length);
  const files = await inferFiles(joined(scripts), {
    known: state === undefined ? undefined : savedInference(state),
    stdin: (options) => sampleInput(paths, options),
  });
  const compiled = bundles ? await compileScripts(scripts, { settings, files, with: addOns }, compile) : undefined;
  const job = flink && (await compileScripts(scripts, { settings, files, ...flink }, compileForFlink));
  const translation = compiled ?? job ?? (await compileScripts(scripts, { settings, files }, translate));
  const { plan, listing } = translation;

  const hasFlow = plan.nodes.length > 0;
  const emitted = emittedText(invocation, translation, job);
  const prints = emitted !== undefined || out === "-" || (run !== undefined && hasFlow);
  if (hasFlow && !prints && !check && out === undefined) {
    const where = job ? "the job goes with -o job.sql" : "the flow goes with -o flow.js, or start it with rtsqlc run";
    throw new UsageError(`say where ${where}`);
  }
  (prints ? process.stderr : process.stdout).write(listing);
  if (!hasFlow && !check && (listing === "" || out !== undefined)) {
    const warning = "the script has no SELECT, so there are no rows to give; add one, or give one with -e";
    console.error(printableLine(`${filename}: warning: ${warning}`));
  }

  if (emitted !== undefined) process.stdout.write(emitted);
  const inputs = [...paths, ...(compiled?.modules ?? []), ...(agentConf === undefined ? [] : [agentConf])];
  if (out !== undefined) {
    const sources = [...sourcesIn(plan), ...(job?.sources ?? [])];
    await writeProgram(out, job?.sql ?? (compiled as Compilation).javascript, inputs, sources);
  }
  if (compiled === undefined || run === undefined || !hasFlow) return;
  protectFromFlow(inputs);
  if (state) await saveInference(state, files);
  standardInput?.handOver();
  await start(compiled.javascript, paths.at(-1) ?? filename, run);
}

function emittedText(
  invocation: Invocation,
  { plan, typescript }: Translation,
  job?: FlinkCompilation,
): string | undefined {
  const { emitPlan, emitTs, emitSchema, emitFlumeConf, agentConf } = invocation;
  if (emitPlan !== undefined) return `${printPlan(plan, emitPlan)}\n`;
  if (emitSchema !== undefined) return `${avroSchema(plan, emitSchema || undefined)}\n`;
  if (!emitFlumeConf) return emitTs ? typescript : undefined;
  const taps = job === undefined ? portTaps(plan) : topicTaps(job.flumeTopics, process.cwd());
  return flumeConf(taps, agentConf && attempt(`read ${agentConf}`, () => readFileSync(agentConf, "utf8")));
}

async function writeProgram(
  path: string,
  text: string,
  inputs: readonly string[],
  sources: readonly SourceSpec[],
): Promise<void> {
  if (path === "-") {
    process.stdout.write(text);
  } else {
    await refuseOverwrite(path, text, inputs, sources);
    attempt(`write ${path}`, () => writeProgramFile(path, text));
  }
}

/** The flow takes over this process, so that signals and the exit code are its own. */
async function start(javascript: string, filename: string, args: readonly string[]): Promise<void> {
  await esbuild().stop();
  process.stdout.off("error", onOutputError);
  process.argv = [process.execPath, filename, ...args];
  runInThisContext(javascript, { filename: "flow.js" });
}

function report(error: unknown): void {
  const usage = error instanceof UsageError;
  const line = printableLine(`rtsqlc: ${hideAddresses(causeOf(error))}${usage ? " (see --help)" : ""}`);
  console.error(error instanceof ScriptErrors ? error.message : line);
  process.exitCode = usage ? 2 : 1;
}

function onOutputError(error: Error): void {
  if (!hasCode(error, "EPIPE")) report(new Error(`cannot write standard output: ${causeOf(error)}`));
}

process.stdout.on("error", onOutputError);
try {
  const args = process.argv.slice(2);
  if (args[0] === "infer") await (await import("./infer.js")).runInfer(parseInferArguments(args.slice(1)));
  else await main(parseArguments(args));
} catch (error) {
  report(error);
}
standardInput?.close();
prepareExit();
