// The inferred columns and properties, and their CREATE STREAM. A file's text enters the SQL only here.
import { basename } from "node:path";
import { displayWidth } from "../../runtime/core/display-width.js";
import { plural, printable, printableLine, shorten } from "../../runtime/core/printable.js";
import type { ReadOptions } from "../check/streams/read-options.js";
import { MAX_COLUMNS } from "../language/limits.js";
import { quoteName, quoteString } from "../parse/words.js";

export interface DraftColumn {
  readonly name: string;
  readonly type: string;
  readonly note?: string;
}

export interface DraftProperty {
  readonly key: string;
  readonly value: string;
  readonly note?: string;
}

export interface Draft {
  /** The kind of file, and how much of it was sampled. */
  readonly summary: string;
  readonly format: string;
  readonly columns: readonly DraftColumn[];
  readonly properties: readonly DraftProperty[];
  readonly notes: readonly string[];
  /** The sample is a header alone, which shows no types. */
  readonly hasNoRows?: boolean;
}

export interface DraftOptions extends ReadOptions {
  /** Objects and records are STRUCT and MAP columns, and not a column such as `"a.b"` for each value in them. */
  readonly nested?: boolean;
}

const LONGEST_NAME = 200;
const LONGEST_COMMENT = 240;
const MOST_ALIGNED = 44;

/** A name has no escapes, so one that could steer a terminal or break a line cannot be printed. */
export function isUsableName(name: string): boolean {
  return name !== "" && name.length <= LONGEST_NAME && printableLine(name) === name;
}

function comment(text: string): string {
  return `-- ${shorten(printableLine(text), LONGEST_COMMENT)}`;
}

function sqlString(value: string): string {
  const plain = quoteString(value);
  return printable(plain) === plain
    ? plain
    : printableLine(`'${value.replaceAll("\\", "\\\\").replaceAll("'", "''")}'`);
}

export function inputName(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** Made of the file's name, and safe in a shell's words. */
export function streamName(path: string): string {
  const [stem = ""] = basename(path).replace(/^\.+/, "").split(".");
  const name = (stem.toLowerCase().match(/[a-z\d]+/g) ?? []).join("_").slice(0, 40);
  if (name === "") return "events";
  return quoteName(name) === name ? name : `s_${name}`;
}

/** A name that needs no quotes keeps the file's spelling, since its letter case makes no difference. */
function spellings(names: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name.toLowerCase(), (counts.get(name.toLowerCase()) ?? 0) + 1);
  return names.map((name) => {
    const folded = name.toLowerCase();
    return counts.get(folded) === 1 && quoteName(folded) === folded ? name : quoteName(name);
  });
}

/** The names must be usable. */
export function structType(names: readonly string[], types: readonly string[]): string {
  return `STRUCT<${names.map((name, index) => `${quoteName(name)} ${types[index]}`).join(", ")}>`;
}

/** With commas between the items, and their notes in one column. */
function listLines(items: readonly (readonly [text: string, note: string | undefined])[]): string[] {
  const width = Math.max(...items.map(([text, note]) => (note === undefined ? 0 : displayWidth(text))));
  return items.map(([text, note], index) => {
    const line = `  ${text}${index < items.length - 1 ? "," : ""}`;
    const gap = Math.max(2, Math.min(width, MOST_ALIGNED) + 5 - displayWidth(line));
    return note === undefined ? line : `${line}${" ".repeat(gap)}${comment(note)}`;
  });
}

function usable(columns: readonly DraftColumn[]): DraftColumn[] {
  return columns.filter(({ name }) => isUsableName(name)).slice(0, MAX_COLUMNS);
}

export function leftOut(all: readonly DraftColumn[]): string[] {
  const unusable = all.filter(({ name }) => !isUsableName(name)).map(({ name }) => `"${shorten(name, 30)}"`);
  const excess = all.length - unusable.length - usable(all).length;
  return [
    ...(unusable.length > 0 ? [`Left out, since no column can have such a name: ${unusable.join(", ")}`] : []),
    ...(excess > 0 ? [`Left out: ${plural(excess, "column")} past the limit of ${MAX_COLUMNS}.`] : []),
  ];
}

/** `path` is `-` for standard input. */
export function printDraft(
  { summary, format, columns, properties, notes }: Draft,
  path: string,
  name: string = streamName(path),
): string {
  const kept = usable(columns);
  if (kept.length === 0) throw new Error(`found no column in ${inputName(path)}`);
  const names = spellings(kept.map(({ name }) => name));
  const source = `) FROM LOCAL FILE ${sqlString(path)} EVENT FORMAT '${format}'`;
  const pairs = properties.map(({ key, value, note }) => [`'${key}' = ${sqlString(value)}`, note] as const);
  return [
    ...[summary, ...notes, ...leftOut(columns)].map(comment),
    `CREATE STREAM ${name} (`,
    ...listLines(kept.map(({ type, note }, index) => [`${names[index]} ${type}`, note])),
    ...(pairs.length === 0 ? [`${source};`] : [`${source} PROPERTIES (`, ...listLines(pairs), ");"]),
    "",
  ].join("\n");
}
