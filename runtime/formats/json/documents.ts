// The JSON type. Its value is valid JSON with no space between the tokens, so that it can be written on any line as it is.

import { MAX_COMPUTED_LENGTH, textTooLong } from "../../core/functions/growth.js";
import { excerpt } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { decodeUtf8, encodeUtf8 } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { valueToJson } from "../../core/values/to-json.js";
import type { Type, Value } from "../../core/values/type.js";
import { halfCharacter, type Part, partsOf, syntaxProblem, textOf } from "./parts.js";
import { NULL, OPEN_ARRAY, OPEN_OBJECT, passDocument, passSpace, passString, QUOTE } from "./scan.js";

/** The bytes have been checked. Python's NaN and Infinity, which JSON lacks, become strings. */
export function compactJson(bytes: Buffer, start: number, end: number): Bytes {
  let text = "";
  for (let at = start; at < end; ) {
    let next = at;
    while (next < end && bytes[next] !== QUOTE) next++;
    const after = next < end ? passString(bytes, next, end) : end;
    const between = bytes.toString("latin1", at, next);
    text += /[\sNI]/.test(between) ? between.replace(/\s+/g, "").replace(/NaN|-?Infinity/g, '"$&"') : between;
    text += bytes.toString("latin1", next, after);
    at = after;
  }
  return text;
}

export interface JsonDocument extends Part {
  readonly bytes: Buffer;
}

/** A query often takes several parts of one text. */
let recent: { readonly text: string; readonly document: JsonDocument } | undefined;

/** A string says why the text is not JSON. */
function documentOf(text: string): JsonDocument | string {
  if (recent?.text === text) return recent.document;
  const bytes = Buffer.from(text);
  const end = passDocument(bytes, 0, bytes.length);
  if (end < 0) return syntaxProblem(encodeUtf8(text), ~end);
  recent = { text, document: { key: undefined, bytes, start: passSpace(bytes, 0, end), end } };
  return recent.document;
}

export function withDocument<T, F>(text: string, fault: Fault<F>, use: (document: JsonDocument) => T): T | F {
  const document = documentOf(text);
  return typeof document === "string" ? fault.raise(document, "Test it first with json_valid().") : use(document);
}

export function isValidJson(text: string): boolean {
  return typeof documentOf(text) !== "string";
}

function jsonAt(bytes: Buffer, { start, end }: Part): string {
  return decodeUtf8(compactJson(bytes, start, end)) as string;
}

export function textToJson<F>(text: string, fault: Fault<F>): string | F {
  return withDocument(text, fault, (document) => jsonAt(document.bytes, document));
}

/** A key of an object, or an index from 0, or from -1 at the end. A step in an array of its own may be either. */
export type JsonStep = string | number | bigint | readonly [string];

function partAt(document: JsonDocument, path: readonly JsonStep[]): Part | undefined {
  const { bytes } = document;
  let found: Part | undefined = document;
  for (const step of path) {
    const [isIndex, isEither] = [typeof step === "number" || typeof step === "bigint", typeof step === "object"];
    if (bytes[found.start] === OPEN_OBJECT && !isIndex) {
      const wanted = encodeUtf8(String(step));
      found = partsOf(bytes, found.start, found.end).findLast(({ key }) => key === wanted);
    } else if (bytes[found.start] === OPEN_ARRAY && (isIndex || (isEither && /^-?\d+$/.test(String(step))))) {
      found = partsOf(bytes, found.start, found.end).at(Number(step));
    } else {
      return undefined;
    }
    if (found === undefined) return undefined;
  }
  return found;
}

/** `->` */
export function jsonPart<F>(text: string, path: readonly JsonStep[], fault: Fault<F>): string | null | F {
  return withDocument(text, fault, (document) => {
    const part = partAt(document, path);
    return part === undefined ? null : jsonAt(document.bytes, part);
  });
}

/** `->>` */
export function jsonPartText<F>(text: string, path: readonly JsonStep[], fault: Fault<F>): string | null | F {
  return withDocument(text, fault, (document) => {
    const part = partAt(document, path);
    if (part === undefined || document.bytes[part.start] === NULL) return null;
    const value = compactJson(document.bytes, part.start, part.end);
    const content = textOf(value);
    return content === undefined ? halfCharacter(value, fault) : (decodeUtf8(content) as string);
  });
}

export function jsonTypeName<F>(text: string, fault: Fault<F>): string | F {
  const names: Readonly<Record<string, string>> = {
    "{": "object",
    "[": "array",
    '"': "string",
    t: "boolean",
    f: "boolean",
    n: "null",
  };
  return withDocument(
    text,
    fault,
    ({ bytes, start }) => names[String.fromCharCode(bytes[start] as number)] ?? "number",
  );
}

export function jsonArrayLength<F>(text: string, fault: Fault<F>): number | F {
  return withDocument(text, fault, ({ bytes, start, end }) =>
    bytes[start] === OPEN_ARRAY
      ? partsOf(bytes, start, end).length
      : fault.raise(`${excerpt(text)} is not an array`, "Test it first with json_typeof()."),
  );
}

export function jsonObjectKeys<F>(text: string, fault: Fault<F>): readonly (string | null)[] | F {
  return withDocument(text, fault, ({ bytes, start, end }) =>
    (bytes[start] === OPEN_OBJECT ? partsOf(bytes, start, end) : []).map(({ key }) =>
      key === undefined ? null : (decodeUtf8(key) as string),
    ),
  );
}

function bounded<F>(json: string, fault: Fault<F>): string | F {
  return json.length > MAX_COMPUTED_LENGTH ? textTooLong(fault) : json;
}

export function anyToJson<F>(value: Value, type: Type, fault: Fault<F>): string | F {
  return bounded(valueToJson(value, type), fault);
}

function isTooLong(texts: readonly (string | null)[]): boolean {
  return texts.reduce((length, text) => length + (text?.length ?? 0), 0) > MAX_COMPUTED_LENGTH;
}

/** The items are JSON. */
export function jsonArrayOf<F>(items: readonly (string | null)[], fault: Fault<F>): string | F {
  return isTooLong(items) ? textTooLong(fault) : bounded(`[${items.map(String)}]`, fault);
}

/** Each key, as plain text, is followed by its value, as JSON. */
export function jsonObjectOf<F>(parts: readonly (string | null)[], fault: Fault<F>): string | F {
  if (isTooLong(parts)) return textTooLong(fault);
  const members: string[] = [];
  for (let at = 0; at < parts.length; at += 2) {
    if (parts[at] === null) return fault.raise("an object's key cannot be NULL", "Give it a value with coalesce().");
    members.push(`${JSON.stringify(parts[at])}:${parts[at + 1]}`);
  }
  return bounded(`{${members}}`, fault);
}
