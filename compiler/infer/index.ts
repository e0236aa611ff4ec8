// From the beginning of a file, or of each file of a glob, to a CREATE STREAM that reads it.

import { isAscii } from "node:buffer";
import { MAX_EVENT_BYTES, mebibytes } from "../../runtime/core/limits.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { lines as eachLine } from "../../runtime/formats/framing/text-framing.js";
import { draftAvro, isAvro } from "./avro.js";
import { type Draft, type DraftOptions, inputName, leftOut, printDraft } from "./draft.js";
import { asText, type DecodedSample } from "./encoding.js";
import { InferenceError, mismatch } from "./errors.js";
import { withGivenColumns } from "./given-columns.js";
import { draftJson, type JsonSample, jsonIn } from "./json.js";
import { draftAccessLog, draftSyslog } from "./logs.js";
import { draftParquet, isParquet } from "./parquet.js";
import { eventsOf, firstLines, type Sample, takeSample } from "./sample.js";
import { draftTable, tableIn } from "./table.js";
import type { TableFile } from "./table-union.js";
import { draftLines, draftTimedLog } from "./text.js";

export interface InferOptions extends DraftOptions {
  /** The stream's name, if not the file's. */
  readonly name?: string;
}

export interface Inference {
  readonly statement: string;
  /** The comments of the statement that matter even to someone who never reads it. */
  readonly warnings: readonly string[];
  /** The sample is a header alone. */
  readonly hasNoRows?: boolean;
}

/** What one file's text is. `kind` names that in a message. */
type Content = { readonly kind: string; readonly text: Sample } & (
  | { readonly json: JsonSample }
  | { readonly table: TableFile }
  | { readonly lines: readonly Bytes[]; readonly draft: LineDrafter }
);

type LineDrafter = (samples: readonly Sample[], lines: readonly Bytes[]) => Draft | undefined;

/** The strictest layouts come first, and all before a table, since a log's lines often hold commas. */
const LOGS: readonly (readonly [kind: string, draft: LineDrafter])[] = [
  ["an access log", draftAccessLog],
  ["syslog", draftSyslog],
  ["a log whose events begin with a time", draftTimedLog],
];

/** The sample ends before its first line does. */
export class NoWholeLine extends Error {}

/** `path` is `-` for standard input. It reads only as many chunks as it needs, and stops at one that is undefined. */
export async function infer(
  path: string,
  chunks: AsyncIterable<Buffer | undefined>,
  options: InferOptions = {},
): Promise<Inference> {
  return inferFromSamples(path, [await takeSample(inputName(path), chunks)], options);
}

export async function inferFromSamples(
  path: string,
  samples: readonly Sample[],
  options: InferOptions,
): Promise<Inference> {
  const { doubts, ...found } = await draftFrom(samples, options);
  const draft = withGivenColumns(found, options);
  const statement = printDraft({ ...draft, notes: [...doubts, ...draft.notes] }, path, options.name);
  const omitted = draft.format === "avro" || draft.format === "parquet" ? draft.notes : [];
  return { statement, warnings: [...doubts, ...omitted, ...leftOut(draft.columns)], hasNoRows: draft.hasNoRows };
}

type DoubtedDraft = Draft & { readonly doubts: readonly string[] };

async function draftFrom(samples: readonly Sample[], options: InferOptions): Promise<DoubtedDraft> {
  const [parquet, other] = [samples.find(isParquet), samples.find((sample) => !isParquet(sample))];
  const { format } = options;
  if (parquet === undefined) {
    if (format === "parquet") throw wrongFormat(other as Sample, "is not a Parquet file");
    return samples.some(isAvro) ? fromAvro(samples, options) : fromText(samples, options);
  }
  if (format !== undefined && format !== "parquet") throw wrongFormat(parquet, "is a Parquet file");
  if (other !== undefined) throw mismatch(`${parquet.name} is a Parquet file, but ${other.name} is not`);
  return { ...(await draftParquet(samples, options)), doubts: [] };
}

function fromAvro(samples: readonly Sample[], { format, nested = false }: InferOptions): DoubtedDraft {
  const [container, other] = [samples.find(isAvro) as Sample, samples.find((sample) => !isAvro(sample))];
  if (format !== undefined) throw wrongFormat(container, "is an Avro container file");
  if (other !== undefined) throw mismatch(`${container.name} is an Avro container file, but ${other.name} is not`);
  return { ...draftAvro(samples, nested), doubts: [] };
}

function wrongFormat({ name }: Sample, problem: string): InferenceError {
  return new InferenceError(`${name} ${problem}`, "FROM with the path alone finds a file's format");
}

async function fromText(samples: readonly Sample[], options: InferOptions): Promise<DoubtedDraft> {
  const decoded = await Promise.all(samples.map((sample) => asText(sample, options.encoding)));
  const contents: Content[] = [];
  for (const { text } of decoded) {
    const content = await contentOf(text, samples.length, contents[0], options);
    if (content !== undefined) contents.push(content);
  }
  const [first] = contents;
  if (first === undefined) {
    const { name, bytes } = (decoded[0] as DecodedSample).text;
    const isEmpty = bytes.toString("latin1").trim() === "";
    throw new NoWholeLine(
      `${name} ${isEmpty ? "is empty" : `has no whole line of up to ${mebibytes(MAX_EVENT_BYTES)}`}`,
    );
  }
  const other = contents.find(({ kind }) => kind !== first.kind);
  if (other !== undefined)
    throw mismatch(`${first.text.name} is ${first.kind}, but ${other.text.name} is ${other.kind}`);
  const draft = draftOf(contents, options);
  const encoded = decoded.find(({ properties }) => properties.length > 0);
  const isUnicode = ({ text, properties }: DecodedSample): boolean => properties.length === 0 && !isAscii(text.bytes);
  const unicode = encoded && decoded.find(isUnicode);
  if (encoded && unicode) throw mismatch(`${unicode.text.name} is UTF-8, but ${encoded.text.name} is not`);
  const doubts = decoded.flatMap(({ doubt }) => doubt ?? []).slice(0, 1);
  return { ...draft, properties: [...draft.properties, ...(encoded?.properties ?? [])], doubts };
}

/** Undefined if the text has no whole event. `first` is the content of a glob's first file. */
async function contentOf(
  sample: Sample,
  fileCount: number,
  first: Content | undefined,
  options: InferOptions,
): Promise<Content | undefined> {
  const { format } = options;
  // A later file's sample is short, and may end within its first object.
  const mayBeCut = first !== undefined && "json" in first && !sample.whole;
  const json =
    format === "csv"
      ? undefined
      : await jsonIn(sample).catch((error) => (mayBeCut ? undefined : Promise.reject(error)));
  if (json !== undefined) return { kind: "JSON", text: sample, json };
  const text = firstLines(sample, fileCount);
  const lines = await eventsOf(text, eachLine);
  const start = sample.bytes.toString("latin1", 0, 1000);
  if (lines.length === 0 || /^\s*\[\s*\]\s*$/.test(start) || (mayBeCut && /^\s*[[{]/.test(start))) return undefined;
  if (format === "json") throw wrongFormat(sample, "does not hold JSON objects");

  const log = format === undefined ? LOGS.find(([, draft]) => draft([text], lines) !== undefined) : undefined;
  if (log !== undefined) return { kind: log[0], text, lines, draft: log[1] };
  // Nothing but its name tells a table of one text column from other text.
  const table = tableIn(text, /\.[ct]sv(?:\.gz|\.zstd?)?$/i.test(text.name) ? { ...options, format: "csv" } : options);
  return table
    ? { kind: "a table", text, table }
    : { kind: "text with no known layout", text, lines, draft: draftLines };
}

/** The contents are of one kind. */
function draftOf(contents: readonly Content[], options: InferOptions): Draft {
  const [first, texts] = [contents[0] as Content, contents.map(({ text }) => text)];
  if ("json" in first)
    return draftJson(
      texts,
      contents.flatMap((each) => ("json" in each ? each.json : [])),
      options,
    );
  if ("table" in first)
    return draftTable(
      texts,
      contents.flatMap((each) => ("table" in each ? each.table : [])),
      options,
    );
  const lines = contents.flatMap((each) => ("lines" in each ? each.lines : []));
  return first.draft(texts, lines) ?? draftLines(texts, lines);
}
