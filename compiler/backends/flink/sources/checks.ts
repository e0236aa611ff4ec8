// Refuses the sources that Flink cannot read, and warns of those that it reads more strictly than a flow.

import { isGlob } from "../../../../runtime/connectors/common/files/glob.js";
import { describeSource } from "../../../../runtime/connectors/source-spec.js";
import type { Type } from "../../../../runtime/core/values/type.js";
import type { ScanNode } from "../../../ir/plan.js";
import { quoteName, quoteString } from "../../../parse/words.js";
import type { ProblemReporter } from "../job.js";
import type { Sql } from "../sql/fragment.js";
import type { ReadableSource } from "./table.js";

/** After an error, a topic stands in for the source, so that the rest can be checked. */
export function readableSource({ stream, source, timeRule }: ScanNode, { refuse }: ProblemReporter): ReadableSource {
  if (source.kind === "kafka" && timeRule === "arrival")
    refuse(
      "on Flink, a topic cannot go by the time of arrival",
      "remove 'event.time', to go by the records' timestamps",
    );
  if (/\.zstd?$/i.test(pathOf(source)))
    refuse("Flink's file connector cannot read zstd", "compress the files with gzip, and name them .gz");
  if (source.kind === "file" || source.kind === "hdfs" || source.kind === "kafka") return source;
  const hint = `have a flow or Flume write the events to a topic, and compile with --input '${stream}=kafka("HOST:PORT", "TOPIC")'`;
  refuse(`Flink reads topics and finished files, and not ${describeSource(source)}`, hint);
  return { kind: "kafka", brokers: "", topic: "", tls: false, fromEnd: false };
}

export function warnOfReading(node: ScanNode, hasWatermark: boolean, { warn }: ProblemReporter): void {
  const { stream, source, format } = node;
  const expected = [
    ...(source.kind === "kafka" ? expectedOfTopic(node, source.envelope) : expectedOfFiles(node)),
    ...(["delimited", "regex", "json"].includes(format.name)
      ? ["times in ISO 8601 or as counts since 1970, or in the 'timestamp.format'"]
      : []),
  ];
  const lost = source.kind === "kafka" && hasWatermark ? "bad values and late events" : "bad values";
  warn(
    `the job does not report the ${lost} of ${quoteName(stream)}`,
    `it also guesses nothing, and expects ${expected.join("; ")}`,
  );
}

function expectedOfTopic({ format }: ScanNode, envelope: boolean | undefined): string[] {
  if (format.name === "avro" || envelope)
    return [`${envelope ? "an envelope" : "the schema, with no Confluent header,"} in every record, or it fails`];
  return ["no envelope"];
}

function pathOf(source: ScanNode["source"]): string {
  return source.kind === "hdfs" ? source.file : source.kind === "file" ? source.path : "";
}

function expectedOfFiles({ source, format }: ScanNode): string[] {
  const names = isGlob(pathOf(source)) ? ["no name that begins with _"] : [];
  if (format.name === "avro") return ["container files", ...names];
  const table =
    format.name === "delimited"
      ? [`the delimiter ${quoteString(format.delimiters[0])}`, "no space after it", "no title above a header"]
      : [];
  return ["one event on each line", "no UTF-16", "gzip only in a .gz file", ...table, ...names];
}

/** Undefined unless the column is a DATE that the job cannot read. */
export function refuseDate(
  { kind }: Type,
  { format, properties }: ScanNode,
  { refuse }: ProblemReporter,
): Sql | undefined {
  if (kind !== "DATE") return undefined;
  if (properties.some(([key]) => key === "date.format"))
    return refuse("a job has no 'date.format'", "declare the column as STRING, and read it with parse_timestamp");
  if (["delimited", "regex", "json"].includes(format.name)) return undefined;
  return refuse(`a job reads no DATE in the ${format.name} format`, "declare the column as TIMESTAMP, and cast it");
}
