// The decoding and framing of files that the text formats share.

import { hasColours } from "../../../runtime/formats/colours/codes.js";
import { type Code, call, code, data, identifier } from "../../codegen/code.js";
import type { Setup } from "../../codegen/setup.js";
import type { TextFileOptions } from "../../ir/format.js";
import { quoteString } from "../../parse/words.js";
import { checkPattern } from "../patterns/index.js";
import type { FormatDeclaration } from "./definition.js";

export const TEXT_FILE_PROPERTIES = {
  encoding: "The character set, such as `windows-1252`, `shift_jis` or `utf-16le`; UTF-8 by default",
  "multiline.start": "A Java-style pattern for the first line of an event; the lines up to the next such line join it",
  ansi: "`strip` takes colour codes out of each line, and `keep` reads them as any other text",
};

export function textFileOptions(declaration: FormatDeclaration): TextFileOptions {
  const start = declaration.properties.get("multiline.start");
  if (start !== undefined) checkPattern(start, declaration.diagnostics);
  return {
    encoding: checkEncoding(declaration) ?? null,
    multilineStart: start?.value ?? null,
    ...checkAnsi(declaration),
  };
}

function checkAnsi({ properties, diagnostics }: FormatDeclaration): Pick<TextFileOptions, "ansi"> {
  const given = properties.get("ansi");
  const ansi = given?.value.toLowerCase();
  if (ansi === "strip" || ansi === "keep") return { ansi };
  if (given !== undefined) diagnostics.error("bad-property", given.span, "'ansi' is 'strip' or 'keep'");
  return {};
}

function checkEncoding({ properties, diagnostics }: FormatDeclaration): string | undefined {
  const given = properties.get("encoding");
  if (given === undefined) return undefined;
  // Java and Python spell some names their own way.
  const name = given.value.toLowerCase().replace(/[-_]sig$/, "");
  const spellings = [
    name,
    name.replaceAll("_", "-"),
    name.replace(/[-_ ]/g, ""),
    name.replace(/^utf[-_]?16[-_]?/, "utf-16"),
    name.replace(/^(?:cp|ms|win)-?(?=\d)/, "windows-").replace("932", "31j"),
  ];
  const message = `there is no encoding ${quoteString(given.value)}`;
  const hint =
    "some that there are: 'utf-8', 'utf-16le', 'windows-1252', 'iso-8859-2', 'macintosh', 'shift_jis', 'gbk'";
  return spellings.map(standardName).find(Boolean) ?? diagnostics.error("bad-property", given.span, message, hint);
}

function standardName(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** The runtime's StartPattern, if events have several lines. */
export function startPattern({ multilineStart, ansi }: TextFileOptions): Code | undefined {
  if (multilineStart === null) return undefined;
  const pattern = code`new TextPattern(${multilineStart})`;
  return mayPassColours(multilineStart, ansi) ? call("pastColours", pattern) : pattern;
}

/** A pattern that names the escape character, or control characters, was written for coloured lines. */
export function mayPassColours(pattern: string, ansi: TextFileOptions["ansi"]): boolean {
  return (
    ansi === undefined &&
    !hasColours(pattern) &&
    !/\\(?:e|x\{?0*1[bB]|u001[bB]|0?033|c\[|p\{C)/.test(pattern.replaceAll("\\\\", ""))
  );
}

/** The runtime's TextFile. */
export function textFile(options: TextFileOptions): { encoding?: string; grouping?: Code; filter?: Code } {
  const start = startPattern(options);
  return {
    encoding: options.encoding ?? undefined,
    grouping: start && call("linesFrom", start),
    filter: options.ansi === "strip" ? identifier("NO_COLOURS") : undefined,
  };
}

/** The `framing` of a Reader. Streams that are framed alike share one, and so can share the work. */
export function textFraming(options: TextFileOptions, { shared }: { readonly shared: Setup }): Code {
  const framing = call("textFraming", data({ ...textFile(options), oneLineRows: options.oneLineRows }));
  return shared.once(framing.text, ["text file"], () => framing);
}
