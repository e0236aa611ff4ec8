// Reads the spec of any sink, or of a tree of sinks, and asks the descriptors about it.

import type { Permission, RemoteSinkDescriptor, StagingSinkDescriptor } from "../api/connector.js";
import type { SpecDefinition } from "../api/specs/calls.js";
import { buildSpec } from "../api/specs/calls.js";
import { parseSpec } from "../api/specs/parse.js";
import type { SpecTree } from "../api/specs/syntax.js";
import { looksLikeSpec, printCall, SpecError } from "../api/specs/syntax.js";
import { hideAddresses } from "../core/secrets.js";
import type { OutputFormat } from "../formats/registry.js";
import { formatDescriptor } from "../formats/registry.js";
import { placeOfColumn } from "./common/delivery/columns.js";
import type { LocalSinkSpec } from "./file/spec.js";
import { type LeafSinkSpec, refuseAbsent, sinkDescriptor, sinkDescriptors } from "./registry.js";

export type { LeafSinkSpec, LocalSinkSpec };
export type RemoteSinkSpec = Exclude<LeafSinkSpec, LocalSinkSpec>;
export type RemoteSinkOf<Kind extends RemoteSinkSpec["kind"]> = RemoteSinkSpec & { readonly kind: Kind };
export type SinkSpec = LeafSinkSpec | SinkGroup;

interface SinkGroup {
  readonly kind: "fanout" | "failover";
  readonly parts: readonly SinkSpec[];
}

const MAX_LEAVES = 64;

export function sinkDefinitions(): SpecDefinition<LeafSinkSpec>[] {
  return [...sinkDescriptors().values()].flatMap(({ calls }) => calls);
}

/** Decorators tell Flume 0.9 how to open, retry and pack. Every sink here does that by itself, so they are ignored. */
const DECORATORS: readonly string[] = [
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
  if (tree.kind === "call") return withConsole(buildSpec(tree, sinkDefinitions(), "sink", refuseAbsent));
  if (tree.kind !== "decorated") return { kind: tree.kind, parts: tree.parts.map(fromTree) };
  if (DECORATORS.includes(tree.decorator.name)) return fromTree(tree.inner);
  throw new SpecError(`unknown decorator ${tree.decorator.name}; those that are accepted are ${DECORATORS.join(", ")}`);
}

/** What `--output` takes: a path, `-` or a sink spec. */
export function outputSpec(text: string): SinkSpec {
  if (text === "") throw new SpecError("the path is empty");
  if (/^https?:\/\//i.test(text)) return sinkSpec(printCall("http", text));
  const [, scheme] = /^(\w+):\/\//.exec(text) ?? [];
  if (scheme !== undefined)
    throw new SpecError(
      `no sink takes a ${scheme}:// address alone; write one such as files("s3://…") or postgres("postgres://…", "table")`,
    );
  const [, host, port] = /^([\w.-]+|\[[\da-f:]+\]):(\d{1,5})$/i.exec(text) ?? [];
  if (host !== undefined) {
    throw new SpecError(
      `say what listens there, such as '${printCall("flumeAvro", host, Number(port))}'; a file of that name is ./${text}`,
    );
  }
  if (looksLikeSpec(text, ["console", "null"])) return sinkSpec(text);
  // Taken for a path, the address would be printed, secret and all, in the message that its folder is missing.
  if (hideAddresses(text) !== text && !/^\.?\//.test(text)) {
    throw new SpecError(`write a web address as https://HOST, or as '${printCall("http", "https://HOST")}'`);
  }
  return withConsole({ kind: "file", path: text });
}

export function isGroup(spec: SinkSpec): spec is SinkGroup {
  return spec.kind === "fanout" || spec.kind === "failover";
}

export function leavesOf(spec: SinkSpec): LeafSinkSpec[] {
  return isGroup(spec) ? spec.parts.flatMap(leavesOf) : [spec];
}

export function isLocal(spec: SinkSpec): spec is LocalSinkSpec {
  return !isGroup(spec) && sinkDescriptor(spec).local;
}

export function remoteDescriptor(
  spec: RemoteSinkSpec,
): RemoteSinkDescriptor<LeafSinkSpec> | StagingSinkDescriptor<LeafSinkSpec> {
  return sinkDescriptor(spec) as RemoteSinkDescriptor<LeafSinkSpec>;
}

export function describeSink(spec: SinkSpec): string {
  if (!isGroup(spec)) return sinkDescriptor(spec).describe(spec);
  const parts = spec.parts.map(describeSink);
  return spec.kind === "fanout" ? `[${parts.join(", ")}]` : `< ${parts.join(" ? ")} >`;
}

export function sinkPermissions(spec: LeafSinkSpec): readonly Permission[] {
  return sinkDescriptor(spec).permissions(spec);
}

export function sinkListens(spec: SinkSpec): boolean {
  return leavesOf(spec)
    .flatMap(sinkPermissions)
    .some(({ kind }) => kind === "listen");
}

/** The local files that the sinks write. */
export function pathsWritten(spec: SinkSpec): string[] {
  return leavesOf(spec)
    .flatMap(sinkPermissions)
    .flatMap((permission) => (permission.kind === "write" ? permission.path : []));
}

/** `format` is the one that the sink will write, if that is known. */
export function checkLeaf(sink: LeafSinkSpec, format: OutputFormat | undefined): void {
  if (isLocal(sink)) return;
  const descriptor = remoteDescriptor(sink);
  if (format && formatDescriptor(format).localOnly && "open" in descriptor)
    throw new SpecError(`${sink.kind} sends events, which cannot be a ${format}`);
  descriptor.check?.(sink, format);
}

export function defaultFormatOf(sink: RemoteSinkSpec): OutputFormat {
  return remoteDescriptor(sink).defaultFormat(sink);
}

/** The place of the column that is the key of the sink's records, if it has one. */
export function keyColumnOf(sink: LeafSinkSpec, columns: readonly { readonly name: string }[]): number | undefined {
  const keyColumn = isLocal(sink) ? undefined : remoteDescriptor(sink).keyColumn?.(sink);
  return keyColumn === undefined ? undefined : placeOfColumn("keyColumn", keyColumn, columns);
}

/** The paths `-` and `/dev/stdout` mean the console. */
function withConsole(sink: LeafSinkSpec): LeafSinkSpec {
  if (sink.kind !== "file" || (sink.path !== "-" && sink.path !== "/dev/stdout")) return sink;
  return { kind: "console", ...(sink.format && { format: sink.format }) };
}
