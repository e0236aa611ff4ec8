import { SpecError } from "../../../runtime/api/specs/syntax.js";
import { isGlob } from "../../../runtime/connectors/common/files/glob.js";
import { sourceDescriptor } from "../../../runtime/connectors/registry.js";
import { capabilitiesOf, fileSpec, type SourceSpec, sourceSpec } from "../../../runtime/connectors/source-spec.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { Format } from "../../ir/format.js";
import { MAX_COLUMNS } from "../../language/limits.js";
import type { FormatDefinition } from "../../library/formats/definition.js";
import { COMMON_PROPERTIES, FORMATS } from "../../library/formats/index.js";
import { PARQUET_PATH } from "../../library/formats/parquet.js";
import type { CreateStream, Text } from "../../parse/ast.js";
import { quoteString } from "../../parse/words.js";
import type { Catalog } from "../catalog.js";
import type { SourceStream } from "../relation.js";
import { reportRepeats } from "../repeats.js";
import { DEFAULT_FILE_SYSTEM } from "../settings.js";
import { checkEventTime } from "./event-time.js";

export function checkCreateStream(declaration: CreateStream, catalog: Catalog): SourceStream | undefined {
  const { diagnostics } = catalog;
  if (declaration.columns.length > MAX_COLUMNS) {
    return diagnostics.error("limit", declaration.name.span, `a stream has at most ${MAX_COLUMNS} columns`);
  }
  reportRepeats(
    declaration.columns.map(({ name }) => name),
    "column",
    diagnostics,
  );
  reportRepeats(
    declaration.properties.map(({ key }) => key),
    "property",
    diagnostics,
  );
  const columns = declaration.columns.map(({ name, type }) => catalog.newColumn(name.value, type));
  const properties = new Map(declaration.properties.map(({ key, value }) => [key.value, value]));
  const source = checkSource(declaration, catalog);
  if (declaration.table && source !== undefined) checkTableSource(declaration, source, diagnostics);
  const format = checkFormat(declaration, source, properties, diagnostics);
  if (format?.name === "parquet" && source !== undefined) checkParquetSource(declaration, source, diagnostics);
  const time = checkEventTime(properties, columns, format, catalog);

  // After an error the columns are still known, so queries over the stream can be checked. No plan will be made.
  return {
    kind: "source",
    name: declaration.name.value,
    columns,
    source: source as SourceSpec,
    format: format as Format,
    time,
    declaration,
  };
}

function checkSource({ sourceKind, source, local }: CreateStream, catalog: Catalog): SourceSpec | undefined {
  try {
    if (sourceKind === "NODE") return { kind: "node", name: source.value };
    if (sourceKind === "SOURCE") return sourceSpec(source.value);
    const system = catalog.settings.get(DEFAULT_FILE_SYSTEM) ?? "local";
    const elsewhere = !/^(?:file:|local$)/.test(system);
    const isBare = !local && !/^(?:-$|file:|[a-z]+:\/\/)/i.test(source.value);
    // hdfs:///path is on the default file system too.
    const path = isBare ? source.value : /^hdfs:\/\/(\/.*)/is.exec(source.value)?.[1];
    return fileSpec(elsewhere && path !== undefined ? `${system}/${path}` : source.value);
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    return catalog.diagnostics.error("bad-source", source.span, error.message);
  }
}

function checkTableSource(
  { sourceKind, source: { span } }: CreateStream,
  source: SourceSpec,
  diagnostics: Diagnostics,
): void {
  if (source.kind === "postgres") return;
  if (sourceKind !== "FILE" || !capabilitiesOf(source).table) {
    diagnostics.error(
      "bad-source",
      span,
      "a table is read whole, so it must be FROM FILE, with a path, or from postgres(...)",
      "a stream is joined with OVER",
    );
  } else if (source.kind !== "file" || isGlob(source.path)) {
    diagnostics.warn(
      "table-read-once",
      span,
      "this table is read only once",
      "only a single local file is watched for changes",
    );
  }
}

function checkParquetSource({ source: { span } }: CreateStream, source: SourceSpec, diagnostics: Diagnostics): void {
  if (capabilitiesOf(source).bounded || source.kind === "stdin" || source.kind === "exec") return;
  const message = "a Parquet file can be read only once it is whole, so it cannot come from this source";
  diagnostics.error(
    "bad-source",
    span,
    message,
    "read FROM FILE with a glob; with --state, each run reads the new files",
  );
}

function checkFormat(
  declaration: CreateStream,
  source: SourceSpec | undefined,
  properties: ReadonlyMap<string, Text>,
  diagnostics: Diagnostics,
): Format | undefined {
  const usual = (source && sourceDescriptor(source).defaultFormat) ?? "delimited";
  const { value: name, span } = declaration.format ?? {
    value: declaration.sourceKind === "FILE" && PARQUET_PATH.test(declaration.source.value) ? "parquet" : usual,
    span: declaration.name.span,
  };
  const definition: FormatDefinition<Format> | undefined = FORMATS.get(name.toLowerCase());
  if (definition === undefined) {
    const hint = suggest(name, FORMATS.keys(), "formats", quoteString);
    return diagnostics.error("unknown-format", span, `there is no event format ${quoteString(name)}`, hint);
  }
  const known = Object.keys({
    ...definition.properties,
    ...definition.furtherProperties?.(properties),
    ...COMMON_PROPERTIES,
  });
  for (const { key } of declaration.properties.filter(({ key }) => !known.includes(key.value))) {
    const message = `the ${definition.name} format has no property ${quoteString(key.value)}`;
    diagnostics.error("unknown-property", key.span, message, suggest(key.value, known, "properties", quoteString));
  }
  return definition.check({ columns: declaration.columns, properties, span, diagnostics });
}
