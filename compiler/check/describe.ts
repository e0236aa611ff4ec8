// The output of SHOW and DESCRIBE.

import { suggest } from "../diagnostics/suggest.js";
import { declaration } from "../explain/describe-node.js";
import { hidePasswords } from "../explain/shown-script.js";
import type { Text } from "../parse/ast.js";
import { quoteName, quoteString } from "../parse/words.js";
import { formatSignature, type Signature } from "../types/signature.js";
import type { Catalog } from "./catalog.js";
import { BUILT_IN } from "./expressions/function-call.js";
import type { Relation } from "./relation.js";
import { isAlert } from "./relation.js";

function allFunctions({ functions }: Catalog): Map<string, { name: string; signature: Signature }> {
  const own = [...functions.values()].flatMap((definition) =>
    definition === undefined ? [] : [{ name: definition.name, signature: definition }],
  );
  return new Map(
    [...BUILT_IN.values(), ...own].sort((a, b) => (a.name < b.name ? -1 : 1)).map((entry) => [entry.name, entry]),
  );
}

export function show(what: "STREAMS" | "FUNCTIONS" | "FLOWS" | "ALERTS", catalog: Catalog): string[] {
  if (what === "FUNCTIONS") return [...allFunctions(catalog).values()].map(functionLine);
  if (what !== "FLOWS") {
    const streams = [...catalog.streams].filter(([, stream]) => what === "STREAMS" || isAlert(stream));
    return streams.flatMap(([name, stream]) => streamLines(name, stream, catalog));
  }
  const rows = [...catalog.flows.values()]
    .filter(({ ended }) => !ended)
    .map(({ id, name, query, text }) => {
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
  const functions = allFunctions(catalog);
  const definition = functions.get(value.toLowerCase());
  if (definition !== undefined) return [functionLine(definition)];
  const hint = suggest(value, [...catalog.streams.keys(), ...functions.keys()], "names", quoteName);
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
    return [
      title,
      `  ${isAlert(stream) ? "AN ALERT " : ""}AS ${[...catalog.flows.values()].find(({ query }) => query === stream)?.text}`,
    ];
  }
  const { table, local, sourceKind, source, format, properties } = stream.declaration;
  const pairs = properties.map(({ key, value }) => `${quoteString(key.value)} = ${quoteString(value.value)}`);
  return [
    title,
    `  ${table ? "A TABLE " : ""}FROM ${local ? "LOCAL " : ""}${sourceKind} ${quoteString(hidePasswords(source.value))}`,
    `  EVENT FORMAT ${quoteString(format?.value ?? stream.format?.name ?? "delimited")}${pairs.length > 0 ? ` PROPERTIES (${pairs.join(", ")})` : ""}`,
  ];
}
