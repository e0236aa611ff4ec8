// From the beginning of a file, or of each file of a glob, to a CREATE STREAM that reads it.

import { isAscii } from "node:buffer";
import { MAX_EVENT_BYTES, mebibytes } from "../../runtime/core/limits.js";
import { excerpt } from "../../runtime/core/printable.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { ESCAPE, withoutColours } from "../../runtime/formats/colours/codes.js";
import type { RandomAccess } from "../../runtime/formats/framing/framer.js";
import { lines as eachLine } from "../../runtime/formats/framing/text-framing.js";
import { draftAvro, isAvro } from "./avro.js";
import type { ContainerSample } from "./containers.js";
import { containerIn, draftContainer } from "./containers.js";
import { type Draft, type DraftOptions, inputName, leftOut, printDraft } from "./draft.js";
import { asText, type DecodedSample } from "./encoding.js";
import { DECLARE_IT, InferenceError, mismatch } from "./errors.js";
import { withGivenColumns } from "./given-columns.js";
import { draftJson, type JsonSample, jsonIn } from "./json.js";
import { draftLoadBalancer } from "./load-balancers.js";
import { draftLogfmt } from "./logfmt.js";
import { draftAccessLog, draftSyslog } from "./logs.js";
import { draftIngressLog, draftNginxLog } from "./nginx.js";
import { draftParquet, isParquet, withFooter } from "./parquet.js";
import { eventsOf, firstLines, type Sample, takeSample } from "./sample.js";
import { draftTable, tableIn } from "./table.js";
import type { TableFile } from "./table-union.js";
import { draftLines, draftTimedLog } from "./text.js";
import { draftW3c } from "./w3c.js";
import { wrappingOf } from "./wrapped-json.js";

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
type Content = { readonly kind: string; readonly text: Sample; readonly isColoured?: boolean } & (
  | { readonly container: ContainerSample; readonly inner: Content | undefined }
  | { readonly json: JsonSample }
  | { readonly table: TableFile }
  | { readonly lines: readonly Bytes[]; readonly draft: LineDrafter }
);

/** What the files of a glob show together. */
interface Together {
  readonly fileCount: number;
  readonly records?: string | undefined;
  /** Some of them are JSON. */
  readonly hasJson?: boolean;
}

type LineDrafter = (samples: readonly Sample[], lines: readonly Bytes[], options: DraftOptions) => Draft | undefined;

/** The strictest layouts come first, and all before a table, since a log's lines often hold commas. */
const LOGS: readonly (readonly [kind: string, draft: LineDrafter])[] = [
  ["a W3C log", draftW3c],
  ["a load balancer's log", draftLoadBalancer],
  ["an access log", (samples, lines) => draftIngressLog(samples, lines) ?? draftAccessLog(samples, lines)],
  ["syslog", draftSyslog],
  ["logfmt", draftLogfmt],
  ["an access log with a layout of its own", draftNginxLog],
  ["a log whose events begin with a time", draftTimedLog],
];

/** The sample ends before its first line does. */
export class NoWholeLine extends Error {}

/** `path` is `-` for standard input. It reads only as many chunks as it needs, and stops at one that is undefined. */
export async function infer(
  path: string,
  chunks: AsyncIterable<Buffer | undefined>,
  options: InferOptions = {},
  /** The same bytes, if they are a file's, whose end can be read too. */
  file?: RandomAccess,
): Promise<Inference> {
  const start = await takeSample(inputName(path), chunks);
  return inferFromSamples(
    path,
    [file !== undefined && isParquet(start) ? await withFooter(start, file) : start],
    options,
  );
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
  const texts = decoded.map(({ text }) => text);
  const { records, warnings } = wrappingOf(options.format === undefined ? texts.map(uncoloured) : []);
  const contents = await contentsOf(texts, records, options);
  const [first] = contents;
  if (first === undefined) throw nothingIn(texts, records);
  const other = contents.find(({ kind }) => kind !== first.kind);
  if (other !== undefined)
    throw mismatch(`${first.text.name} is ${first.kind}, but ${other.text.name} is ${other.kind}`);
  const draft = draftOf(contents, options);
  const encoded = decoded.find(({ properties }) => properties.length > 0);
  const isUnicode = ({ text, properties }: DecodedSample): boolean => properties.length === 0 && !isAscii(text.bytes);
  const unicode = encoded && decoded.find(isUnicode);
  if (encoded && unicode) throw mismatch(`${unicode.text.name} is UTF-8, but ${encoded.text.name} is not`);
  const doubts = decoded
    .flatMap(({ doubt }) => doubt ?? [])
    .slice(0, 1)
    .concat(warnings);
  return { ...draft, properties: [...draft.properties, ...(encoded?.properties ?? [])], doubts };
}

function nothingIn(texts: readonly Sample[], records: string | undefined): NoWholeLine {
  const latin = ({ bytes }: Sample): string => bytes.toString("latin1").trim();
  const bare = texts.find((text) => (records === undefined ? /^\[\s*\]$/ : /:\s*\[\s*\]/).test(latin(text)));
  if (bare !== undefined) {
    const place = records === undefined ? "" : ` at ${excerpt(records)}`;
    return new NoWholeLine(`the array${place} in ${bare.name} is empty, so its columns are not known; ${DECLARE_IT}`);
  }
  const first = texts[0] as Sample;
  const problem = latin(first) === "" ? "is empty" : `has no whole line of up to ${mebibytes(MAX_EVENT_BYTES)}`;
  return new NoWholeLine(`${first.name} ${problem}`);
}

/** Of the texts that have a whole event. */
async function contentsOf(
  texts: readonly Sample[],
  records: string | undefined,
  options: InferOptions,
): Promise<Content[]> {
  const fileCount = texts.length;
  const containers = options.format === undefined ? await containersIn(texts, options) : [];
  const contents: Content[] = [];
  const unfinished: Sample[] = [];
  for (const [index, text] of texts.entries()) {
    const together = { fileCount, records, hasJson: records !== undefined || contents.some((each) => "json" in each) };
    const reading =
      containers[index] === undefined ? contentOf(text, together, options) : Promise.resolve(containers[index]);
    // A writer may be within its first line, which then shows nothing. JSON needs no line end to be whole.
    const isUnfinished =
      fileCount > 1 && text.whole && text.bytes.length <= MAX_EVENT_BYTES && !text.bytes.includes("\n");
    const content = await (isUnfinished ? reading.catch(() => undefined) : reading);
    if (isUnfinished && !(content !== undefined && "json" in content)) unfinished.push(text);
    else if (content !== undefined) contents.push(content);
  }
  for (const text of contents.length === 0 ? unfinished : []) {
    const content = containers[texts.indexOf(text)] ?? (await contentOf(text, { fileCount, records }, options));
    if (content !== undefined) contents.push(content);
  }
  return contents;
}

/** For each text that is a container's log, its content. */
async function containersIn(texts: readonly Sample[], options: InferOptions): Promise<(Content | undefined)[]> {
  const contents: (Content | undefined)[] = [];
  let isSure = false;
  for (const given of texts) {
    const text = firstLines(given, texts.length);
    const container = await containerIn(text, await eventsOf(text, eachLine));
    const inner =
      container && (await layoutOf(container.messages, { fileCount: 1 }, options, true).catch(() => undefined));
    const isColoured =
      container !== undefined && uncoloured(container.messages).bytes.length < container.messages.bytes.length;
    contents.push(container && { kind: "a container's log", text, container, inner, isColoured });
    isSure ||= container?.isDoubtful === false;
  }
  return isSure ? contents : [];
}

/** Undefined if the text has no whole event. */
async function contentOf(given: Sample, together: Together, options: InferOptions): Promise<Content | undefined> {
  const { format } = options;
  const content = await layoutOf(given, together, options, false);
  if (content !== undefined) return "json" in content && content.json.objects.length === 0 ? undefined : content;
  const text = firstLines(given, together.fileCount);
  const lines = await eventsOf(text, eachLine);
  const start = given.bytes.toString("latin1", 0, 1000);
  const isCutJson = mayBeCut(given, together) && /^\s*[[{]/.test(start);
  if (lines.length === 0 || /^\s*\[\s*\]\s*$/.test(start) || isCutJson) return undefined;
  if (format === "json") throw wrongFormat(given, "does not hold JSON objects");

  // Nothing but its name tells a table of one text column from other text.
  const named = /\.[ct]sv(?:\.gz|\.zstd?)?$/i.test(text.name) ? { ...options, format: "csv" as const } : options;
  // Codes further down a table are data.
  const isColoured = format === undefined && lines[0] !== withoutColours(lines[0] as Bytes);
  const table = tableIn(isColoured ? uncoloured(text) : text, named);
  if (table) return { kind: "a table", text, table, isColoured };
  const hasCodes = lines.some((line) => line !== withoutColours(line));
  return { kind: "text with no known layout", text, lines, draft: draftLines, isColoured: hasCodes };
}

/** A later file's sample is short, and may end within its first object. */
function mayBeCut(sample: Sample, { hasJson = false }: Together): boolean {
  return hasJson && !sample.whole;
}

function uncoloured(sample: Sample): Sample {
  if (!sample.bytes.includes(ESCAPE)) return sample;
  return { ...sample, bytes: Buffer.from(withoutColours(sample.bytes.toString("latin1")), "latin1") };
}

/** Undefined unless the text is JSON, or a log whose layout is known. */
async function layoutOf(
  given: Sample,
  together: Together,
  options: InferOptions,
  isMessages: boolean,
): Promise<Content | undefined> {
  const { format } = options;
  const sample = uncoloured(given);
  const isColoured = sample.bytes.length < given.bytes.length;
  const { fileCount, records } = together;
  const json =
    format === "csv"
      ? undefined
      : await jsonIn(
          sample,
          /^\s*[[{]/.test(sample.bytes.toString("latin1", 0, 1000)) ? records : undefined,
          isMessages,
        ).catch((error) => (mayBeCut(sample, together) ? undefined : Promise.reject(error)));
  if (json !== undefined) return { kind: "JSON", text: sample, json };
  if (format !== undefined) return undefined;
  const text = firstLines(sample, fileCount);
  const lines = await eventsOf(text, eachLine);
  const log = lines.length === 0 ? undefined : LOGS.find(([, draft]) => draft([text], lines, options) !== undefined);
  return log && { kind: log[0], text, lines, draft: log[1], isColoured };
}

/** The contents are of one kind. */
function draftOf(contents: readonly Content[], options: InferOptions): Draft {
  const draft = draftAsPlain(contents, options);
  // The other formats take the codes out unless they are told not to.
  const needsTelling =
    ["regex", "combined", "syslog", "delimited"].includes(draft.format) ||
    ("container" in (contents[0] as Content) && draft.properties.length === 0);
  if (!needsTelling || !contents.some(({ isColoured }) => isColoured)) return draft;
  return {
    ...draft,
    properties: [...draft.properties, { key: "ansi", value: "strip", note: "the lines have colour codes" }],
  };
}

function draftAsPlain(contents: readonly Content[], options: InferOptions): Draft {
  const [first, texts] = [contents[0] as Content, contents.map(({ text }) => text)];
  if ("container" in first) {
    const containers = contents.flatMap((each) => ("container" in each ? each : []));
    const speaking = containers.filter(({ container }) => !container.isSilent);
    const inners = speaking.flatMap(({ inner }) => inner ?? []);
    const isUniform =
      inners.length > 0 && inners.length === speaking.length && inners.every(({ kind }) => kind === inners[0]?.kind);
    return draftContainer(
      texts,
      containers.map(({ container }) => container),
      isUniform ? draftOf(inners, options) : undefined,
    );
  }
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
  return first.draft(texts, lines, options) ?? draftLines(texts, lines);
}
