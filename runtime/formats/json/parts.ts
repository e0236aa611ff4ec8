// Takes apart JSON that `passValue` has checked.
import { excerpt } from "../../core/printable.js";
import { type Bytes, encodeUtf8, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { COMMA, OPEN_OBJECT, passColon, passSpace, passString, passValue, QUOTE } from "./scan.js";

/** A value's place in the bytes, and in an object, its key. */
export interface Part {
  readonly key: Bytes | undefined;
  readonly start: number;
  readonly end: number;
}

/** The members of an object, or the items of an array. */
export function partsOf(bytes: Buffer, start: number, end: number): Part[] {
  const parts: Part[] = [];
  for (let at = passSpace(bytes, start + 1, end); at < end - 1; ) {
    let key: Bytes | undefined;
    if (bytes[start] === OPEN_OBJECT) {
      const keyEnd = passString(bytes, at, end);
      key = unescaped(bytes.toString("latin1", at + 1, keyEnd - 1));
      at = passColon(bytes, keyEnd, end);
    }
    const valueEnd = passValue(bytes, at, end);
    parts.push({ key, start: at, end: valueEnd });
    at = passSpace(bytes, valueEnd, end);
    if (bytes[at] === COMMA) at = passSpace(bytes, at + 1, end);
  }
  return parts;
}

/** What stands between a string's quotes, as UTF-8; undefined if it escapes half of a surrogate pair. */
export function unescaped(content: Bytes): Bytes | undefined {
  if (!content.includes("\\")) return content;
  // The other escapes stand for ASCII, and leave each byte as it is.
  if (!content.includes("\\u")) return JSON.parse(`"${content}"`);
  let whole = true;
  const bytes = content.replace(/(?:\\u....)+|\\./g, (escapes) => {
    const text: string = JSON.parse(`"${escapes}"`);
    whole &&= text.isWellFormed();
    return encodeUtf8(text);
  });
  return whole ? bytes : undefined;
}

/** A string's content, or any other value as it is written. */
export function textOf(value: Bytes): Bytes | undefined {
  return value.charCodeAt(0) === QUOTE ? unescaped(value.slice(1, -1)) : value;
}

export function halfCharacter<F>(value: Bytes, fault: Fault<F>): F {
  const problem = `${excerpt(showBytes(value))} escapes half of a surrogate pair, which is no character`;
  return fault.raise(problem, "Whatever wrote it may have cut the text within a character.");
}

/** Says why `text` is not JSON, given the position in it at which a scan stopped. */
export function syntaxProblem(text: Bytes, position: number): string {
  const rest = excerpt(showBytes(text.slice(position)));
  const reason = position >= text.length ? ": it ends too soon" : position > 0 ? ` from ${rest} on` : "";
  return `${excerpt(showBytes(text))} is not JSON${reason}`;
}

export function notObject<F>(shown: string, fault: Fault<F>): F {
  return fault.raise(`${shown} is not an object`, "Declare it as JSON to keep any value.");
}
