import { isUtf8 } from "node:buffer";
import { excerpt } from "../printable.js";
import type { Fault } from "./fault.js";

/** BINARY: a string with one character for each byte, so that it compares and serves as a key like any other. */
export type Bytes = string;

const NOT_ASCII = /[\x80-\uffff]/;

export function encodeUtf8(text: string): Bytes {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString("latin1") : text;
}

export function decodeUtf8(bytes: Bytes): string | undefined {
  if (!NOT_ASCII.test(bytes)) return bytes;
  const buffer = Buffer.from(bytes, "latin1");
  return isUtf8(buffer) ? buffer.toString() : undefined;
}

/** The bytes as text if they are UTF-8; otherwise with `\xNN` for each that is not ASCII. */
export function showBytes(bytes: Bytes): string {
  return decodeUtf8(bytes) ?? bytes.replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);
}

export function binaryToString<F>(bytes: Bytes, fault: Fault<F>): string | F {
  return (
    decodeUtf8(bytes) ??
    fault.raise(
      `${excerpt(showBytes(bytes))} is not UTF-8`,
      "Name the input's encoding, such as 'encoding' = 'windows-1252', or keep the value BINARY.",
    )
  );
}
