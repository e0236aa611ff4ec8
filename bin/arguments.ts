import type { Options } from "yargs";
import type { Routes } from "../compiler/backends/flink/routes.js";
import { ADD_ON_NAMES, OPTIONAL_MODULES } from "../compiler/bundle/add-ons.js";
import { PLAN_FORMATS, type PlanFormat } from "../compiler/explain/print-plan.js";
import { UsageError } from "../runtime/core/errors.js";
import { FLOW_SETTINGS, type Settings } from "../runtime/core/settings.js";
import { OUTPUT_FORMATS, type OutputFormat } from "../runtime/formats/registry.js";
import { FLOW_OPTIONS, parseAssignment } from "../runtime/node/options.js";
import { parseOptions } from "./command-line.js";

export type ScriptSource = { readonly text: string } | { readonly path: string };

export interface Invocation {
  /** At least one. They are compiled as one script, in this order. */
  readonly scripts: readonly ScriptSource[];
  readonly settings: Settings;
  /** For `rtsqlc run`: the flow's own arguments. */
  readonly run: readonly string[] | undefined;
  readonly out: string | undefined;
  /** Set for `--target flink`. */
  readonly flink: Routes | undefined;
  readonly check: boolean;
  readonly addOns: readonly string[];
  readonly emitPlan: PlanFormat | undefined;
  readonly emitTs: boolean;
  /** Empty if no stream is named. */
  readonly emitSchema: string | undefined;
  readonly emitFlumeConf: boolean;
  readonly agentConf: string | undefined;
}

const SCRIPT_OPTIONS: Record<string, Options> = {
  execute: {
    alias: "e",
    type: "string",
    requiresArg: true,
    describe: "statements, in place of a file or after the files",
  },
  set: { type: "string", array: true, requiresArg: true, describe: "KEY=VALUE, as if \\set stood before the script" },
};

/** A flow takes these when it starts, and a job has no command line. */
const FLINK_OPTIONS: Record<string, Options> = {
  input: { type: "string", array: true, requiresArg: true, describe: "for a job: [STREAM=]SPEC, a topic or a path" },
  output: { type: "string", array: true, requiresArg: true, describe: "for a job: [STREAM=]SPEC, a topic or a folder" },
  format: { type: "string", choices: OUTPUT_FORMATS, describe: "for a job: how to write the rows" },
};

const COMPILE_OPTIONS: Record<string, Options> = {
  out: { alias: "o", type: "string", requiresArg: true, describe: "where to write the flow; - for standard output" },
  target: {
    type: "string",
    choices: ["node", "flink"],
    describe: "flink writes a job in Flink SQL, in place of a flow",
  },
  ...FLINK_OPTIONS,
  check: { type: "boolean", describe: "only report errors and warnings" },
  with: {
    type: "string",
    array: true,
    nargs: 1,
    choices: ADD_ON_NAMES,
    describe: "let the flow's --input and --output use this connector or codec",
  },
  "with-kafka": { type: "boolean", describe: "the same as --with kafka" },
  "emit-plan": { type: "string", choices: PLAN_FORMATS, describe: "print the plan" },
  "emit-ts": { type: "boolean", describe: "print the generated TypeScript" },
  "emit-schema": { type: "string", describe: "print the Avro schema of the rows; --emit-schema=STREAM chooses whose" },
  "emit-flume-conf": { type: "boolean", describe: "print the lines that make a Flume 1.x agent feed the flow" },
  "agent-conf": { type: "string", requiresArg: true, describe: "that agent's properties file, to fit the lines to" },
};

const RUN_OPTIONS: Record<string, Options> = Object.fromEntries(
  Object.entries(FLOW_OPTIONS)
    .filter(([name]) => name !== "set" && name !== "help")
    .map(([name, option]) => [
      name,
      {
        type: option.type,
        array: "multiple" in option,
        requiresArg: option.type === "string",
        describe: [option.value, option.help].filter(Boolean).join(": "),
      },
    ]),
);

const INFER_OPTIONS: Record<string, Options> = {
  nested: { type: "boolean", describe: "give objects and records as STRUCT and MAP columns, as FROM 'FILE' does" },
};

const COMPILE_USAGE = `Compiles streaming SQL into one standalone JavaScript program.

  rtsqlc query.sql -o flow.js && node flow.js
  rtsqlc query.sql --target flink -o job.sql
  rtsqlc run query.sql [flow options]      see rtsqlc run --help
  rtsqlc infer FILE                        prints a CREATE STREAM for a file

Several scripts are read as one. In place of query.sql, - reads a script from standard input.`;

const RUN_USAGE = `Compiles a script and runs it.

  rtsqlc run -e "SELECT * FROM 'hits.csv'" [flow options]
  rtsqlc run query.sql [flow options]
  rtsqlc run streams.sql -e 'SELECT ...' [flow options]`;

const INFER_USAGE = `Prints a CREATE STREAM for a CSV, JSON, Avro, access-log, syslog or other text file.

  rtsqlc infer hits.csv > hits.sql
  rtsqlc run hits.sql -e 'SELECT * FROM hits LIMIT 10'

In place of a file, - reads standard input, and a glob in quotes reads several files.`;

/** The file that `rtsqlc infer` is to read, given the arguments after that word. */
export function parseInferArguments(given: readonly string[]): { path: string; nested: boolean } {
  const values = parseOptions(given, INFER_USAGE, INFER_OPTIONS);
  const [path, ...others] = values._ as string[];
  if (path === undefined || others.length > 0) throw new UsageError("infer takes one file, or - for standard input");
  return { path, nested: values.nested === true };
}

export function parseArguments(given: readonly string[]): Invocation {
  const running = given[0] === "run";
  const options = { ...SCRIPT_OPTIONS, ...(running ? RUN_OPTIONS : COMPILE_OPTIONS) };
  const values = parseOptions(attachValues(given.slice(Number(running))), running ? RUN_USAGE : COMPILE_USAGE, options);
  const scripts = [
    ...(values._ as string[]).map((path) => ({ path })),
    ...(values.execute === undefined ? [] : [{ text: values.execute as string }]),
  ];
  if (scripts.length === 0) throw new UsageError("give a script: a file, - for standard input, or -e 'SQL'");
  if (values.check && values.out !== undefined)
    throw new UsageError("--check writes nothing, so it does not go with -o");
  const printing = Object.keys(options).filter((name) => name.startsWith("emit-") && (values[name] ?? false) !== false);
  if (printing.length + Number(values.out === "-") > 1)
    throw new UsageError("only one of the --emit options and -o - can print");
  if (values["agent-conf"] !== undefined && !values["emit-flume-conf"])
    throw new UsageError("--agent-conf is for --emit-flume-conf");
  const run = running ? flowArguments(values) : undefined;
  return {
    scripts,
    settings: Object.fromEntries(((values.set ?? []) as string[]).map(parseAssignment)),
    run,
    out: values.out as string | undefined,
    flink: running ? undefined : flinkRoutes(values),
    check: values.check === true,
    addOns: ADD_ON_NAMES.filter(
      (name) =>
        (values.with as string[] | undefined)?.includes(name) ||
        values[`with-${name}`] === true ||
        // A flow that is run at once is not kept, so a codec costs it nothing, and a needless connector little.
        (run !== undefined &&
          (name in OPTIONAL_MODULES || run.some((argument) => argument.toLowerCase().includes(name)))),
    ),
    emitPlan: values["emit-plan"] as PlanFormat | undefined,
    emitTs: values["emit-ts"] === true,
    emitSchema: values["emit-schema"] as string | undefined,
    emitFlumeConf: values["emit-flume-conf"] === true,
    agentConf: values["agent-conf"] as string | undefined,
  };
}

function flinkRoutes(values: Record<string, unknown>): Routes | undefined {
  const isFlink = values.target === "flink";
  const misplaced = (isFlink ? ["with", "with-kafka", "emit-ts"] : Object.keys(FLINK_OPTIONS)).find(
    (name) => values[name],
  );
  if (misplaced !== undefined) {
    const hint = isFlink
      ? "is for a flow, and not for --target flink"
      : "is for --target flink; a flow takes it when it starts";
    throw new UsageError(`--${misplaced} ${hint}`);
  }
  if (!isFlink) return undefined;
  return {
    inputs: values.input as string[],
    outputs: values.output as string[],
    format: values.format as OutputFormat,
  };
}

/** Else yargs would take `-`, or a script that begins with `--`, for an option, and the file after --emit-plan for its format. */
function attachValues(args: readonly string[]): string[] {
  const attached: string[] = [];
  for (let i = 0; i < args.length; i++) {
    const [arg, next] = [args[i] as string, args[i + 1]];
    if ((arg === "-e" || arg === "--execute") && next !== undefined) attached.push(`--execute=${args[++i] || " "}`);
    else if ((arg === "--input" || arg === "--output") && next === "-") attached.push(`${arg}=${args[++i]}`);
    else if (arg === "--emit-schema") attached.push(`${arg}=`);
    else attached.push(arg === "--emit-plan" && !PLAN_FORMATS.some((format) => format === next) ? `${arg}=text` : arg);
  }
  return attached;
}

function flowArguments(values: Record<string, unknown>): string[] {
  const options = Object.keys(RUN_OPTIONS).flatMap((name) =>
    [values[name] ?? []]
      .flat()
      .flatMap((value) => (value === false ? [] : value === true ? `--${name}` : `--${name}=${value}`)),
  );
  const settings = ((values.set ?? []) as string[]).filter((text) => FLOW_SETTINGS.has(parseAssignment(text)[0]));
  return [...options, ...settings.map((text) => `--set=${text}`)];
}
