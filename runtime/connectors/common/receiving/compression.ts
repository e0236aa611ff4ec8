import { gunzipSync, inflateSync } from "node:zlib";
import { missingAddOn } from "../../../core/add-ons.js";
import { causeOf, hasCode } from "../../../core/errors.js";
import { MAX_FRAME_BYTES, mebibytes } from "../../../core/limits.js";
import { excerpt } from "../../../core/printable.js";
import { loadedZstd } from "../../../formats/compression/zstd/load.js";
import { BadCall, tooLarge } from "./errors.js";

const LIMIT = { maxOutputLength: MAX_FRAME_BYTES };

/** Each gives undefined, or throws as zlib does, if the bytes are past the limit. */
function codecNamed(name: string): ((bytes: Buffer) => Buffer | undefined) | undefined {
  if (name === "gzip" || name === "x-gzip") return (bytes) => gunzipSync(bytes, LIMIT);
  if (name === "deflate" || name === "zlib") return (bytes) => inflateSync(bytes, LIMIT);
  const zstd = name === "zstd" ? loadedZstd() : undefined;
  return zstd && ((bytes): Buffer | undefined => zstd.unzstd(bytes, MAX_FRAME_BYTES));
}

/** Throws a BadCall. `setting` is what the sender calls its choice of codec. The port has called `loadZstd`. */
export function decompress(bytes: Buffer, given: string, setting: string): Buffer {
  const name = given.trim().toLowerCase();
  const codec = codecNamed(name);
  if (codec === undefined) {
    const hint = name === "zstd" ? missingAddOn(name) : "use gzip, or none";
    throw new BadCall(`its ${setting} is ${excerpt(given)}; ${hint}`, 415);
  }
  try {
    const content = codec(bytes);
    if (content !== undefined) return content;
  } catch (error) {
    if (!hasCode(error, "ERR_BUFFER_TOO_LARGE")) throw new BadCall(`its ${name} is damaged: ${causeOf(error)}`);
  }
  throw tooLarge(`it inflates past ${mebibytes(MAX_FRAME_BYTES)}`);
}
