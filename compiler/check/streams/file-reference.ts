import { Diagnostics, type Span } from "../../diagnostics/diagnostic.js";
import type { CreateStream, Text } from "../../parse/ast.js";
import { parse } from "../../parse/index.js";
import { quoteString } from "../../parse/words.js";
import type { Catalog } from "../catalog.js";
import type { SourceStream } from "../relation.js";
import { checkCreateStream } from "./create-stream.js";
import { type FileReference, type FileRequest, requestOf } from "./file-request.js";
import { claimName } from "./inferred-files.js";

/**
 * A file that FROM names by its path, or through a function such as `read_csv`. The stream's name is unique, and is the
 * one that `--input` takes. The name in its declaration is the file's own, which qualifies its columns.
 */
export function checkFileReference(reference: FileReference, catalog: Catalog): SourceStream | undefined {
  const request = requestOf(reference, catalog.diagnostics);
  if (request === undefined) return undefined;
  const { streams } = catalog.files;
  if (!streams.has(request.key)) streams.set(request.key, streamOf(request, catalog));
  return streams.get(request.key);
}

function streamOf(request: FileRequest, catalog: Catalog): SourceStream | undefined {
  const { diagnostics, files } = catalog;
  const { key, path } = request;
  const inferred = files.inferenceOf(request);
  if (inferred === undefined) {
    const message = `the columns of ${quoteString(path.value)} are not known, since no file can be read here`;
    const hint = `declare the stream with CREATE STREAM, or pass that statement in the option files, under ${JSON.stringify(key)}`;
    return diagnostics.error("bad-source", path.span, message, hint);
  }
  if ("problem" in inferred) return diagnostics.error("bad-source", path.span, inferred.problem, inferred.hint);
  const own = new Diagnostics(inferred.statement);
  const [statement] = parse(own);
  if (statement?.kind !== "createStream") {
    const message = `what was inferred for ${quoteString(path.value)} is no CREATE STREAM`;
    return diagnostics.error("bad-source", path.span, message, own.all()[0]?.message);
  }
  for (const warning of inferred.warnings ?? []) diagnostics.warn("inferred", path.span, warning);
  const stream = checkCreateStream(declarationAt(path, statement), catalog);
  return (
    stream && {
      ...stream,
      name: claimName(statement.name.value, files.names),
      format: { ...stream.format, inferred: { path: path.value, starred: files.isStarred(request) } },
    }
  );
}

/** The statement as if it were written at the path, so that every message about it points there. */
function declarationAt(path: Text, statement: CreateStream): CreateStream {
  const { span } = path;
  const at = ({ value }: { value: string }): { value: string; span: Span } => ({ value, span });
  const [stem = ""] = (path.value.split("/").at(-1) as string).replace(/^\.+/, "").split(".");
  return {
    kind: "createStream",
    name: at({ value: path.value === "-" || stem === "" ? statement.name.value : stem.toLowerCase() }),
    table: false,
    columns: statement.columns.map(({ name, type }) => ({ name: at(name), type })),
    local: true,
    sourceKind: "FILE",
    source: path,
    format: statement.format && at(statement.format),
    properties: statement.properties.map(({ key, value }) => ({ key: at(key), value: at(value) })),
    span,
  };
}
