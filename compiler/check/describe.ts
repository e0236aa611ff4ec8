// What SHOW and DESCRIBE print.
import { suggest } from "../diagnostics/suggest.js";
import { AGGREGATES } from "../library/aggregates.js";
import type { FunctionDefinition } from "../library/implementation.js";
import { FUNCTIONS } from "../library/index.js";
import type { Text } from "../parse/ast.js";
import { quoteName, quoteString } from "../parse/words.js";
import { declaration } from "../plan/describe-node.js";
import { formatSignature, type Signature } from "../types/signature.js";
import type { Catalog } from "./catalog.js";
import type { Relation } from "./relation.js";

const ALL_FUNCTIONS = new Map<string, Pick<FunctionDefinition, "name" | "signature">>(
  [...FUNCTIONS, ...AGGREGATES].sort(([a], [b]) => (a < b ? -1 : 1)),
);

export function show(what: "STREAMS" | "FUNCTIONS" | "FLOWS", catalog: Catalog): string[] {
  if (what === "FUNCTIONS") return [...ALL_FUNCTIONS.values()].map(functionLine);
  if (what === "STREAMS") return [...catalog.streams].flatMap(([name, stream]) => streamLines(name, stream, catalog));
  const rows = [...catalog.flows.values()].map(({ id, name, query, text }) => {
    const stream = name !== null && catalog.streams.get(name) === query ? quoteName(name) : "";
    return [String(id), stream, text] as const;
  });
  const width = rows.reduce((widest, [, stream]) => Math.max(widest, stream.length), "Stream".length);
  return [["FlowId", "Stream", "Query"] as const, ...rows].map(
    ([id, stream, text]) => `${id.padEnd(6)}  ${stream.padEnd(width)}  ${text}`,
  );
}

export function describe({ value, span }: Text, catalog: Catalog): string[] {
  if (catalog.streams.has(value)) return streamLines(value, catalog.streams.get(value), catalog);
  const definition = ALL_FUNCTIONS.get(value.toLowerCase());
  if (definition !== undefined) return [functionLine(definition)];
  const hint = suggest(value, [...catalog.streams.keys(), ...ALL_FUNCTIONS.keys()], "names", quoteName);
  catalog.diagnostics.error("unknown-name", span, `there is no stream or function ${quoteName(value)}`, hint);
  return [];
}

function functionLine({ name, signature }: { name: string; signature: Signature }): string {
  return `${name} ${formatSignature(signature)}`;
}

function streamLines(name: string, stream: Relation | undefined, catalog: Catalog): string[] {
  if (stream === undefined) return [];
  const title = `${quoteName(name)} (${stream.columns.map(declaration).join(", ")})`;
  if (stream.kind !== "source") {
    return [title, `  AS ${[...catalog.flows.values()].find(({ query }) => query === stream)?.text}`];
  }
  const { local, sourceKind, source, format, properties } = stream.declaration;
  const pairs = properties.map(({ key, value }) => `${quoteString(key.value)} = ${quoteString(value.value)}`);
  return [
    title,
    `  FROM ${local ? "LOCAL " : ""}${sourceKind} ${quoteString(source.value)}`,
    `  EVENT FORMAT ${quoteString(format?.value ?? "delimited")}${pairs.length > 0 ? ` PROPERTIES (${pairs.join(", ")})` : ""}`,
  ];
}
