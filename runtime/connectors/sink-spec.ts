import {
  buildSpec,
  define,
  FLAG,
  named,
  oneOf,
  optional,
  type Parameter,
  type SpecDefinition,
  TEXT,
  whole,
} from "../api/specs/calls.js";
import { looksLikeSpec, parseSpec, printCall, SpecError, type SpecTree } from "../api/specs/syntax.js";
import { hideAddresses } from "../core/secrets.js";
import { OUTPUT_FORMATS, type OutputFormat } from "../formats/registry.js";
import { checkedAccess, KAFKA_SECURITY, KAFKA_TOPIC, type KafkaAccess } from "./kafka/spec.js";

/** Each is a path. */
export interface SinkTls {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

type Formatted = { readonly format?: OutputFormat };
type Modern = Endpoint & SinkTls & { readonly tls: boolean; readonly batch: number };

export type LocalSinkSpec = Formatted &
  ({ readonly kind: "console" | "null" } | { readonly kind: "file"; readonly path: string });

export type RemoteSinkSpec = Formatted &
  (
    | ({ readonly kind: "agentBESink" | "avroSink" } & Endpoint)
    | ({ readonly kind: "flumeAvro"; readonly deflate: boolean } & Modern)
    | ({ readonly kind: "flumeThrift"; readonly protocol: "compact" | "binary" } & Modern)
    | ({
        readonly kind: "http" | "flumeHttp";
        readonly url: string;
        readonly batch: number;
        readonly authEnv?: string;
      } & SinkTls)
    | ({
        readonly kind: "kafka";
        readonly batch: number;
        readonly envelope: boolean;
        readonly compression: "none" | "gzip" | "snappy";
        readonly keyColumn?: string;
      } & KafkaAccess)
  );

export type RemoteSinkOf<Kind extends RemoteSinkSpec["kind"]> = RemoteSinkSpec & { readonly kind: Kind };
export type LeafSinkSpec = LocalSinkSpec | RemoteSinkSpec;
export type SinkSpec = LeafSinkSpec | { readonly kind: "fanout" | "failover"; readonly parts: readonly SinkSpec[] };

const MAX_LEAVES = 64;
const HOST: Parameter<string> = {
  expected: 'a host\'s name or address, in "double quotes"',
  quoted: true,
  read: (value) =>
    typeof value === "string" ? /^\[?([\w.-]+|[\da-f.]*:[\da-f.]*:[\w:.%]*)\]?$/i.exec(value)?.[1] : undefined,
};
const WEB_URL: Parameter<string> = {
  expected: 'an http:// or https:// address, in "double quotes"',
  quoted: true,
  read: (value) =>
    typeof value === "string" && /^https?:\/\//i.test(value) && URL.canParse(value) ? value : undefined,
};
const port = whole(1, 65535);
const format = named(oneOf(OUTPUT_FORMATS), undefined);
const batch = named(whole(1, 100_000), 100);
const PATH = named(TEXT, undefined);
const TLS = { ca: PATH, cert: PATH, key: PATH };
const LEGACY = { host: HOST, port: optional(port, 35853), format };
const MODERN = { host: HOST, port, format, batch, tls: named(FLAG, false), ...TLS };
const WEB = { url: WEB_URL, format, batch, authEnv: named(TEXT, undefined), ...TLS };
const LOCAL = { format: optional(oneOf(OUTPUT_FORMATS), undefined) };

export const SINKS: readonly SpecDefinition<LeafSinkSpec>[] = [
  define(["console"], LOCAL, "Writes to standard output", (values) => ({ kind: "console", ...values })),
  define(["null"], {}, "Discards the rows", () => ({ kind: "null" })),
  define(["text"], { path: TEXT, ...LOCAL }, "Writes a [file](#files)", ({ path, ...rest }) => ({
    ...pathSink(path),
    ...rest,
  })),
  define(
    ["flumeAvro"],
    { ...MODERN, deflate: named(FLAG, false) },
    "Sends to the Avro source of a Flume 1.x agent, or to another flow",
    (values) => ({ kind: "flumeAvro", ...values }),
  ),
  define(
    ["flumeThrift"],
    { ...MODERN, protocol: named(oneOf(["compact", "binary"]), "compact" as const) },
    "Sends to the Thrift source of a Flume 1.x agent",
    (values) => ({ kind: "flumeThrift", ...values }),
  ),
  define(["flumeHttp"], WEB, "Posts to the HTTP source of a Flume 1.x agent", (values) => ({
    kind: "flumeHttp",
    ...values,
  })),
  define(["http"], WEB, "Posts rows to any web service", (values) => ({ kind: "http", ...values })),
  define(
    ["kafka"],
    {
      ...KAFKA_TOPIC,
      format,
      batch: named(whole(1, 100_000), 10_000),
      envelope: named(FLAG, false),
      compression: named(oneOf(["none", "gzip", "snappy"]), "none" as const),
      keyColumn: named(TEXT, undefined),
      ...KAFKA_SECURITY,
    },
    "Writes to a [Kafka](kafka.md) topic",
    (values) => checkedAccess({ kind: "kafka", ...values }),
  ),
  define(
    ["agentBESink", "rpcSink", "thriftSink", "agentSink", "agentDFOSink", "agentE2ESink"],
    LEGACY,
    "Sends to a Flume 0.9 collector by Thrift; the port is 35853 by default",
    (values) => ({ kind: "agentBESink", ...values }),
  ),
  define(["avroSink"], LEGACY, "Sends to a Flume 0.9 `avroSource`", (values) => ({ kind: "avroSink", ...values })),
];

/** These say how Flume 0.9 should open, retry and pack. Every sink here does that by itself. */
export const DECORATORS: readonly string[] = [
  "lazyOpen",
  "insistentOpen",
  "insistentAppend",
  "stubbornAppend",
  "batch",
  "gzip",
  "nullDeco",
];

export function sinkSpec(text: string): SinkSpec {
  const spec = fromTree(parseSpec(text));
  const leaves = leavesOf(spec);
  if (leaves.length > MAX_LEAVES) throw new SpecError(`a spec names at most ${MAX_LEAVES} sinks`);
  for (const leaf of leaves) checkLeaf(leaf, leaf.format);
  return spec;
}

function fromTree(tree: SpecTree): SinkSpec {
  if (tree.kind === "call") return buildSpec(tree, SINKS, "sink");
  if (tree.kind !== "decorated") return { kind: tree.kind, parts: tree.parts.map(fromTree) };
  if (DECORATORS.includes(tree.decorator.name)) return fromTree(tree.inner);
  throw new SpecError(`unknown decorator ${tree.decorator.name}; those that are accepted are ${DECORATORS.join(", ")}`);
}

/** `format` is the one that it will write, if that is known. */
export function checkLeaf(sink: LeafSinkSpec, format: OutputFormat | undefined): void {
  if (isLocal(sink)) return;
  if (format === "table") throw new SpecError(`${sink.kind} sends events, which cannot be a table`);
  if (format === "avro" && sink.kind === "flumeHttp") throw new SpecError("flumeHttp sends text, which cannot be Avro");
  if ("key" in sink && sink.cert === undefined) throw new SpecError(`${sink.kind} has a key= but no cert=`);
  if ("url" in sink && /^http:/i.test(sink.url) && (sink.ca ?? sink.cert) !== undefined) {
    throw new SpecError(`${sink.kind} has a certificate, but its address is not https://`);
  }
}

/** Avro only where a Flume event can carry the schema. */
export function defaultFormatOf(sink: RemoteSinkSpec): OutputFormat {
  return "url" in sink || (sink.kind === "kafka" && !sink.envelope) ? "json" : "avro";
}

/** The place of the column that is the key of the sink's records, if it has one. */
export function keyColumnOf(sink: LeafSinkSpec, columns: readonly { readonly name: string }[]): number | undefined {
  if (sink.kind !== "kafka" || sink.keyColumn === undefined) return undefined;
  const { keyColumn } = sink;
  const names = columns.map(({ name }) => name);
  const place = names.indexOf(names.includes(keyColumn) ? keyColumn : keyColumn.toLowerCase());
  if (place < 0) throw new SpecError(`keyColumn= names ${keyColumn}, but the columns are ${names.join(", ")}`);
  return place;
}

function pathSink(path: string): LocalSinkSpec {
  return path === "-" || path === "/dev/stdout" ? { kind: "console" } : { kind: "file", path };
}

/** What `--output` takes: a path, `-` or a sink spec. */
export function outputSpec(text: string): SinkSpec {
  if (text === "") throw new SpecError("the path is empty");
  if (/^https?:\/\//i.test(text)) return sinkSpec(printCall("http", text));
  const [, scheme] = /^(\w+):\/\//.exec(text) ?? [];
  if (scheme !== undefined)
    throw new SpecError(`no sink takes a ${scheme}:// address; those that one does are http:// and https://`);
  const [, host, port] = /^([\w.-]+|\[[\da-f:]+\]):(\d{1,5})$/i.exec(text) ?? [];
  if (host !== undefined) {
    throw new SpecError(
      `say what listens there, such as '${printCall("flumeAvro", host, Number(port))}'; a file of that name is ./${text}`,
    );
  }
  if (looksLikeSpec(text, ["console", "null"])) return sinkSpec(text);
  // As a path it would be named, secret and all, in the message that its folder is missing.
  if (hideAddresses(text) !== text && !/^\.?\//.test(text)) {
    throw new SpecError(`write a web address as https://HOST, or as '${printCall("http", "https://HOST")}'`);
  }
  return pathSink(text);
}

export function leavesOf(spec: SinkSpec): LeafSinkSpec[] {
  return "parts" in spec ? spec.parts.flatMap(leavesOf) : [spec];
}

export function isLocal(spec: SinkSpec): spec is LocalSinkSpec {
  return spec.kind === "console" || spec.kind === "null" || spec.kind === "file";
}

export function describeSink(spec: SinkSpec): string {
  if ("parts" in spec) {
    const parts = spec.parts.map(describeSink);
    return spec.kind === "fanout" ? `[${parts.join(", ")}]` : `< ${parts.join(" ? ")} >`;
  }
  if (spec.kind === "kafka") return printCall(spec.kind, spec.brokers, spec.topic);
  if ("host" in spec) return printCall(spec.kind, spec.host, spec.port);
  if (!("url" in spec)) return spec.kind === "file" ? printCall("text", spec.path) : spec.kind;
  return printCall(spec.kind, shownUrl(spec.url));
}

/** A webhook's secret is often in its path. */
export function shownUrl(url: string): string {
  const { origin, pathname, search } = new URL(url);
  return `${origin}${pathname + search === "/" ? "" : "/…"}`;
}
