import { looksLikeSpec, parsePort, parseSpec, type SpecArgument, SpecError } from "../spec-syntax.js";

export type SourceSpec =
  | { readonly kind: "file"; readonly path: string }
  | { readonly kind: "stdin"; readonly live: boolean }
  | { readonly kind: "tail"; readonly path: string; readonly fromEnd: boolean }
  | { readonly kind: "collector"; readonly port: number }
  | { readonly kind: "node"; readonly name: string };

export interface SourceDefinition {
  readonly names: readonly string[];
  readonly parameters: string;
  readonly help: string;
  /** Undefined if the arguments do not fit. */
  build(args: readonly SpecArgument[]): SourceSpec | undefined;
}

const FLUME_DEFAULT_PORT = 35853;

function isPath(value: SpecArgument | undefined): value is string {
  return typeof value === "string" && value !== "";
}

export const SOURCES: readonly SourceDefinition[] = [
  {
    names: ["tail"],
    parameters: '("path" [, fromEnd])',
    help: "Follows a file as it grows and is rotated",
    build: ([path, fromEnd = false, ...extra]) =>
      isPath(path) && /^(true|false)$/.test(String(fromEnd)) && extra.length === 0
        ? { kind: "tail", path, fromEnd: String(fromEnd) === "true" }
        : undefined,
  },
  {
    names: ["text"],
    parameters: '("path")',
    help: "Reads a file once",
    build: ([path, ...extra]) => (isPath(path) && extra.length === 0 ? fileSpec(path) : undefined),
  },
  {
    names: ["stdin", "console"],
    parameters: "",
    help: "Reads standard input as a live source",
    build: (args) => (args.length === 0 ? { kind: "stdin", live: true } : undefined),
  },
  {
    names: ["collectorSource", "rpcSource", "thriftSource", "avroSource"],
    parameters: "[(port)]",
    help: `Opens a collector port, by default ${FLUME_DEFAULT_PORT}`,
    build: ([given = FLUME_DEFAULT_PORT, ...extra]) => {
      const port = parsePort(given);
      return port === undefined || extra.length > 0 ? undefined : { kind: "collector", port };
    },
  },
];

export function sourceSpec(text: string): SourceSpec {
  const { name, args } = parseSpec(text);
  const definition = SOURCES.find(({ names }) => names.some((known) => known.toLowerCase() === name.toLowerCase()));
  if (definition === undefined) {
    throw new SpecError(`unknown source ${name}; the sources are ${SOURCES.flatMap(({ names }) => names).join(", ")}`);
  }
  const spec = definition.build(args);
  if (spec === undefined) throw new SpecError(`wrong arguments for ${name}; write ${name}${definition.parameters}`);
  return spec;
}

export function fileSpec(location: string): SourceSpec {
  if (location === "-" || location === "/dev/stdin") return { kind: "stdin", live: false };
  const path = location.replace(/^file:(?:\/\/(?:localhost)?)?(?=\/)/i, "");
  const scheme = /^[a-z][a-z\d+.-]+:\/\//i.exec(path);
  if (scheme !== null) throw new SpecError(`only local files can be read, not ${scheme[0]}`);
  if (path === "") throw new SpecError("the path is empty");
  return { kind: "file", path };
}

/** What `--input` takes: a path, `-` or a source spec. */
export function inputSpec(text: string): SourceSpec {
  return looksLikeSpec(text, ["stdin", "console", "collectorSource"]) ? sourceSpec(text) : fileSpec(text);
}

export function describeSource(spec: SourceSpec): string {
  switch (spec.kind) {
    case "file":
      return `file ${JSON.stringify(spec.path)}`;
    case "stdin":
      return "standard input";
    case "tail":
      return `tail(${JSON.stringify(spec.path)}${spec.fromEnd ? ", true" : ""})`;
    case "collector":
      return `collectorSource(${spec.port})`;
    case "node":
      return `node ${JSON.stringify(spec.name)}`;
  }
}
