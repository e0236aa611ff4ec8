import { parseArgs } from "node:util";
import { UsageError } from "../core/errors.js";
import { FLOW_SETTINGS, parsePort, splitAssignment } from "../core/settings.js";
import type { FlowDefinition } from "../engine/definition.js";
import type { FlowOptions } from "../engine/options.js";
import { DEFAULT_OPTIONS } from "../engine/options.js";
import { OUTPUT_FORMATS } from "../formats/registry.js";
import { parseInputs, parseOutputs } from "./assignments.js";

/** In the form that `util.parseArgs` takes; yargs would add 140 ms to every start. */
export const FLOW_OPTIONS = {
  input: {
    type: "string",
    multiple: true,
    value: "STREAM=SPEC",
    help: "read a stream from a path, - or a source spec",
  },
  output: {
    type: "string",
    multiple: true,
    value: "[STREAM=]SPEC",
    help: "send rows to a sink spec, or to a path such as out.csv or out.json.gz",
  },
  format: {
    type: "string",
    value: "FORMAT",
    help: `${OUTPUT_FORMATS.join(", ")}; by default from the file's name, else table or text`,
  },
  port: { type: "string", value: "N", help: "the collector port; 0 picks a free one" },
  bind: { type: "string", value: "HOST", help: "the address to listen on; 127.0.0.1 unless given" },
  allow: {
    type: "string",
    multiple: true,
    value: "ADDRESS",
    help: "take events only from these, such as 10.0.0.0/8,::1",
  },
  "tls-cert": { type: "string", value: "FILE", help: "listen with TLS alone: a PEM certificate, or a PKCS #12 file" },
  "tls-key": { type: "string", value: "FILE", help: "the certificate's key, if it is not in that file" },
  "tls-ca": { type: "string", value: "FILE", help: "demand a client certificate that one of these has signed" },
  "allow-exec": { type: "boolean", value: "", help: "let exec sources run their commands" },
  rejects: { type: "string", value: "FILE", help: "write each rejected or late event and its reason, as JSON Lines" },
  state: { type: "string", value: "DIR", help: "save windows and positions in this folder, and resume from it" },
  http: { type: "string", value: "[HOST:]PORT", help: "serve a live view of the flow, /metrics and /healthz" },
  strict: { type: "boolean", value: "", help: "exit 1 at the first bad value" },
  set: { type: "string", multiple: true, value: "KEY=VALUE", help: "change a setting that is read at run time" },
  explain: { type: "boolean", value: "", help: "print the plan and exit" },
  help: { type: "boolean", short: "h", value: "", help: "print this text and exit" },
} as const;

export interface HttpAddress {
  /** If this is undefined, the host of `--bind` is used. */
  readonly host: string | undefined;
  readonly port: number;
}

export interface CommandLine {
  readonly action: "run" | "help" | "explain";
  readonly options: FlowOptions;
  readonly http: HttpAddress | undefined;
}

export function parseCommandLine(args: readonly string[], { inputs, outputs }: FlowDefinition): CommandLine {
  checkSpelling(args);
  const { values } = parseArgs({ args: [...args], options: FLOW_OPTIONS });
  const format = OUTPUT_FORMATS.find((known) => known === values.format);
  if (values.format !== undefined && format === undefined) {
    throw new UsageError(`--format ${values.format}: the formats are ${OUTPUT_FORMATS.join(", ")}`);
  }
  const port = values.port === undefined ? undefined : parsePort(values.port);
  if (values.port !== undefined && port === undefined) {
    throw new UsageError(`--port ${values.port}: a port is a number from 0 to 65535`);
  }
  const tls = { cert: values["tls-cert"], key: values["tls-key"], ca: values["tls-ca"] };
  if (tls.cert === undefined && (tls.key ?? tls.ca) !== undefined)
    throw new UsageError("--tls-key and --tls-ca need --tls-cert");
  if (values.rejects === "-") throw new UsageError("--rejects needs a file, since standard output is for rows");
  const options = {
    inputs: parseInputs(values.help ? [] : (values.input ?? []), inputs),
    outputs: parseOutputs(values.help ? [] : (values.output ?? []), outputs),
    format,
    port,
    bind: values.bind ?? DEFAULT_OPTIONS.bind,
    allow: (values.allow ?? []).flatMap((rules) => rules.split(",")).map((rule) => rule.trim()),
    tls: tls.cert === undefined ? undefined : tls,
    allowExec: values["allow-exec"] ?? false,
    rejects: values.rejects,
    state: values.state,
    strict: values.strict ?? false,
    settings: Object.fromEntries((values.set ?? []).map(parseSetting)),
  };
  const action = values.help ? "help" : values.explain ? "explain" : "run";
  return { action, options, http: values.http === undefined ? undefined : parseHttp(values.http) };
}

export function parseHttp(text: string): HttpAddress {
  const [, name, bracketed, digits = ""] = /^(?:([\w.-]+):|\[([\w:.%]+)\]:)?(\d+)$/.exec(text) ?? [];
  const port = parsePort(digits);
  if (port === undefined) throw new UsageError(`--http ${text}: give a port from 0 to 65535, or HOST:PORT`);
  return { host: name ?? bracketed, port };
}

/** Finds what `parseArgs` would, to say it in plainer words. */
function checkSpelling(args: readonly string[]): void {
  for (const token of parseArgs({ args: [...args], options: FLOW_OPTIONS, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional") {
      throw new UsageError(`unexpected argument ${token.value}; to read a file, use --input STREAM=${token.value}`);
    }
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(FLOW_OPTIONS, token.name)) throw new UsageError(`unknown option ${token.rawName}`);
    const option = FLOW_OPTIONS[token.name as keyof typeof FLOW_OPTIONS];
    if (option.type === "boolean") {
      if (token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
    } else if (!token.value || (!token.inlineValue && /^-./.test(token.value))) {
      throw new UsageError(`${token.rawName} needs a value: ${token.rawName} ${option.value}`);
    }
  }
}

/** The value of a `--set`. */
export function parseAssignment(text: string): readonly [key: string, value: string] {
  const assignment = splitAssignment(text);
  if (assignment === undefined) throw new UsageError(`--set ${text}: write KEY=VALUE`);
  return assignment;
}

function parseSetting(text: string): readonly [string, string] {
  const assignment = parseAssignment(text);
  const definition = FLOW_SETTINGS.get(assignment[0]);
  if (definition === undefined) {
    throw new UsageError(`--set ${text}: a compiled flow can change only ${[...FLOW_SETTINGS.keys()].join(", ")}`);
  }
  if (!definition.accepts(assignment[1])) throw new UsageError(`--set ${text}: expected ${definition.expected}`);
  return assignment;
}
