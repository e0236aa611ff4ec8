import { decodeUtf8, encodeUtf8 } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { halfCharacter, type Part, partsOf, syntaxProblem, textOf } from "./parts.js";
import { NULL, OPEN_ARRAY, OPEN_OBJECT, passDocument, passSpace } from "./scan.js";

/** Keys, and indexes into arrays. */
export type JsonPath = readonly (string | number)[];

export function jsonValueAt<F>(json: string, path: JsonPath, fault: Fault<F>): string | null | F {
  const bytes = Buffer.from(json);
  const end = passDocument(bytes, 0, bytes.length);
  if (end < 0) return fault.raise(syntaxProblem(encodeUtf8(json), ~end), "Leave out such rows with WHERE.");

  let found: Part | undefined = { key: undefined, start: passSpace(bytes, 0, end), end };
  for (const step of path) {
    if (bytes[found.start] !== (typeof step === "number" ? OPEN_ARRAY : OPEN_OBJECT)) return null;
    const parts = partsOf(bytes, found.start, found.end);
    const wanted = typeof step === "number" ? undefined : encodeUtf8(step);
    found = typeof step === "number" ? parts.at(step) : parts.findLast(({ key }) => key === wanted);
    if (found === undefined) return null;
  }
  if (bytes[found.start] === NULL) return null;
  const value = bytes.toString("latin1", found.start, found.end);
  const text = textOf(value);
  if (text === undefined) return halfCharacter(value, fault);
  return decodeUtf8(text) as string;
}
