import {
  buildSpec,
  define,
  FLAG,
  named,
  optional,
  PORT,
  type SpecDefinition,
  TEXT,
  whole,
} from "../api/specs/calls.js";
import { looksLikeSpec, parseSpec, printCall, type SpecCall, SpecError } from "../api/specs/syntax.js";
import { MAX_EVENT_BYTES } from "../core/limits.js";
import { shownCommand, splitCommand } from "./exec/spec.js";
import { checkedAccess, KAFKA_SECURITY, KAFKA_TOPIC, type KafkaAccess, REGISTRY } from "./kafka/spec.js";

export type SourceSpec =
  /** The path may be a glob. */
  | { readonly kind: "file"; readonly path: string }
  | { readonly kind: "hdfs"; readonly scheme: string; readonly authority: string; readonly file: string }
  | { readonly kind: "stdin"; readonly live: boolean }
  | { readonly kind: "tail"; readonly path: string; readonly fromEnd: boolean; readonly olddir?: string }
  | { readonly kind: "multitail"; readonly paths: readonly string[]; readonly olddir?: string }
  | {
      readonly kind: "tailDir";
      readonly olddir?: string;
      readonly folder: string;
      readonly pattern: string;
      readonly fromEnd: boolean;
      readonly depth: number;
    }
  | { readonly kind: "collector" | "syslogUdp" | "syslogTcp"; readonly port: number }
  | { readonly kind: "node"; readonly name: string }
  | {
      readonly kind: "exec";
      readonly command: string;
      readonly aggregate: boolean;
      readonly restart: boolean;
      readonly period: number;
    }
  | (KafkaAccess & {
      readonly kind: "kafka";
      readonly fromEnd: boolean;
      readonly group?: string;
      readonly envelope?: boolean;
      /** The address of a schema registry, and the environment variable that holds its Authorization header. */
      readonly registry?: string;
      readonly registryAuthEnv?: string;
    })
  /** What a shared port or a named flow of a server has given. No script can name one. */
  | { readonly kind: "spool"; readonly spool: number; readonly label: string }
  | { readonly kind: "asciisynth"; readonly count: number; readonly size: number };

export type SourceSpecOf<Kind extends SourceSpec["kind"]> = SourceSpec & { readonly kind: Kind };

const fromEnd = { ...optional(FLAG, false), alias: "startFromEnd" };
const olddir = named(TEXT, undefined);
const period = whole(0, 2 ** 31 - 1);
const SYSLOG = { port: optional(PORT, 514) };

export const SOURCES: readonly SpecDefinition<SourceSpec>[] = [
  define(["tail"], { path: TEXT, fromEnd, olddir }, "Follows a file as it grows and is rotated", (values) => ({
    kind: "tail",
    ...values,
  })),
  {
    names: ["multitail"],
    parameters: '("path", ...)',
    keys: ["olddir"],
    help: "Follows several files",
    build: multitail,
  },
  define(
    ["tailDir"],
    {
      folder: TEXT,
      pattern: { ...optional(TEXT, ".*"), alias: "fileregex" },
      fromEnd,
      depth: { ...optional(whole(0, 64), 0), alias: "recurseDepth" },
      olddir,
    },
    "Follows the files of a folder whose whole names match, and those that appear later",
    (values) => {
      namePattern(values.pattern);
      return { kind: "tailDir", ...values };
    },
  ),
  define(["text"], { path: TEXT }, "Reads a file once", ({ path }) => fileSpec(path)),
  define(["stdin", "console"], {}, "Reads standard input as a live source", () => ({ kind: "stdin", live: true })),
  define(
    ["collectorSource", "rpcSource", "thriftSource", "avroSource"],
    { port: optional(PORT, 35853) },
    "Opens a collector port, by default 35853",
    ({ port }) => ({ kind: "collector", port }),
  ),
  define(["syslogUdp"], SYSLOG, "Takes syslog datagrams, by default on port 514", ({ port }) => ({
    kind: "syslogUdp",
    port,
  })),
  define(["syslogTcp"], SYSLOG, "Takes syslog connections, by default on port 514", ({ port }) => ({
    kind: "syslogTcp",
    port,
  })),
  define(
    ["kafka"],
    {
      ...KAFKA_TOPIC,
      fromEnd,
      group: named(TEXT, undefined),
      envelope: named(FLAG, undefined),
      registry: named(REGISTRY, undefined),
      registryAuthEnv: named(TEXT, undefined),
      ...KAFKA_SECURITY,
    },
    "Reads a [Kafka](kafka.md) topic",
    (values) => checkedAccess({ kind: "kafka", ...values }),
  ),
  define(
    ["exec"],
    { command: TEXT, aggregate: optional(FLAG, false), restart: optional(FLAG, false), period: optional(period, 0) },
    "Runs a command. `aggregate` makes all its output one event; `restart` runs it again `period` milliseconds after it ends",
    exec,
  ),
  define(["execStream"], { command: TEXT }, "Runs a command once; each line of its output is an event", ({ command }) =>
    exec({ command, aggregate: false, restart: false, period: 0 }),
  ),
  define(
    ["execPeriodic"],
    { command: TEXT, period },
    "Runs a command again and again; each run's output is an event",
    (values) => exec({ ...values, aggregate: true, restart: true }),
  ),
  define(
    ["asciisynth"],
    { count: optional(whole(0, Number.MAX_SAFE_INTEGER), 0), size: optional(whole(0, MAX_EVENT_BYTES), 150) },
    "Makes events of random printable text, of 150 bytes by default, and without end if `count` is 0 or not given",
    (values) => ({ kind: "asciisynth", ...values }),
  ),
];

function multitail({ args }: SpecCall): SourceSpec {
  const paths = args.flatMap(({ key, value }) => (key === undefined ? (TEXT.read(value) ?? []) : []));
  const folders = args.flatMap(({ key, value }) => (key === "olddir" ? (TEXT.read(value) ?? []) : [])).slice(0, 1);
  if (paths.length === 0 || paths.length + folders.length < args.length)
    throw new SpecError('wrong arguments for multitail; write multitail("path", ...), which also takes olddir=');
  return { kind: "multitail", paths: [...new Set(paths)], ...(folders.length > 0 && { olddir: folders[0] }) };
}

function exec(values: Omit<SourceSpecOf<"exec">, "kind">): SourceSpec {
  splitCommand(values.command);
  return { kind: "exec", ...values };
}

/** The `u` flag makes an error of the Java syntax that JavaScript would otherwise read as plain letters. */
export function namePattern(pattern: string): RegExp {
  const [, ignoreCase, rest = ""] = /^(\(\?i\))?(.*)$/s.exec(pattern) ?? [];
  const source = rest.replace(/\\(.)/gs, (pair, mark: string) =>
    /[-_ #:,@=]/.test(mark) ? `\\x${mark.charCodeAt(0).toString(16)}` : pair,
  );
  try {
    if (/\[[^\]]*&&/.test(source)) throw new SyntaxError();
    return new RegExp(`^(?:${new RegExp(source, "u").source})$`, ignoreCase ? "isu" : "su");
  } catch {
    throw new SpecError(
      `tailDir needs a regular expression such as ".*\\.log", and cannot read ${JSON.stringify(pattern)}`,
    );
  }
}

export function sourceSpec(text: string): SourceSpec {
  const tree = parseSpec(text);
  if (tree.kind !== "call") throw new SpecError('a source is one name and its arguments, such as tail("app.log")');
  return buildSpec(tree, SOURCES, "source");
}

export function fileSpec(location: string): SourceSpec {
  if (location === "-" || location === "/dev/stdin") return { kind: "stdin", live: false };
  const path = location.replace(/^file:(?:\/\/(?:localhost)?)?(?=\/)/i, "");
  if (path === "") throw new SpecError("the path is empty");
  const [, scheme, authority = "", file = ""] = /^([a-z][a-z\d+.-]+):\/\/([^/]*)(.*)$/is.exec(path) ?? [];
  if (scheme === undefined) return { kind: "file", path };
  if (!/^(?:s?web)?hdfs$/i.test(scheme)) {
    throw new SpecError(
      `a file is local, or at hdfs://, webhdfs:// or swebhdfs://, and not at ${scheme}://${authority}`,
    );
  }
  if (!/^[\w.:[\]-]+$/.test(authority) || !URL.canParse(`http://${authority}`)) {
    throw new SpecError(`name the NameNode, as in ${scheme}://namenode/path`);
  }
  return { kind: "hdfs", scheme: scheme.toLowerCase(), authority, file: `/${file}`.replace(/\/+/g, "/") };
}

/** What `--input` takes: a path, `-` or a source spec. */
export function inputSpec(text: string): SourceSpec {
  const isSpec = looksLikeSpec(text, ["stdin", "console", "collectorSource", "syslogUdp", "syslogTcp", "asciisynth"]);
  return isSpec && /^\w/.test(text) ? sourceSpec(text) : fileSpec(text);
}

/** The local files that it names outright. */
export function pathsOf(spec: SourceSpec): readonly string[] {
  if (spec.kind === "multitail") return spec.paths;
  return "path" in spec ? [spec.path] : [];
}

export function describeSource(spec: SourceSpec): string {
  switch (spec.kind) {
    case "file":
      return `file ${JSON.stringify(spec.path)}`;
    case "hdfs":
      return `file ${JSON.stringify(`${spec.scheme}://${spec.authority}${spec.file}`)}`;
    case "stdin":
      return "standard input";
    case "node":
      return `node ${JSON.stringify(spec.name)}`;
    case "tail":
      return printCall(spec.kind, spec.path, ...(spec.fromEnd ? [true] : []));
    case "multitail":
      return printCall(spec.kind, ...spec.paths);
    case "tailDir":
      return printCall(spec.kind, spec.folder, spec.pattern, spec.fromEnd, spec.depth);
    case "exec":
      return printCall(spec.kind, shownCommand(spec.command), spec.aggregate, spec.restart, spec.period);
    case "kafka":
      return printCall(spec.kind, spec.brokers, spec.topic);
    case "spool":
      return `the spool of ${spec.label}`;
    case "asciisynth":
      return printCall(spec.kind, spec.count, spec.size);
    default:
      return printCall(spec.kind === "collector" ? "collectorSource" : spec.kind, spec.port);
  }
}
