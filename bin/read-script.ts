import { createReadStream } from "node:fs";
import { MAX_SCRIPT_LENGTH } from "../compiler/language/limits.js";
import { causeOf } from "../runtime/core/errors.js";
import { markedEncoding, UTF8 } from "../runtime/formats/framing/encodings.js";

/** The most bytes that a script within the limit can take. */
const MAX_BYTES = 4 * MAX_SCRIPT_LENGTH;

/** Reads UTF-8, or UTF-16 with a byte-order mark. `-` is standard input. */
export async function readScript(path: string): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_BYTES) throw new Error(`it is over the limit of ${MAX_SCRIPT_LENGTH} characters`);
    }
    return decode(Buffer.concat(chunks));
  } catch (error) {
    throw new Error(`cannot read ${path === "-" ? "standard input" : path}: ${causeOf(error)}`);
  }
}

function decode(bytes: Buffer): string {
  const encoding = markedEncoding(bytes) ?? UTF8;
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\ufffd")[0]?.split("\n").length;
    throw new Error(`line ${line} is not ${encoding.toUpperCase()}; save it as UTF-8`);
  }
}
