import { createHash, timingSafeEqual } from "node:crypto";
import type { Bytes } from "../../../core/values/binary.js";
import { encodeUtf8 } from "../../../core/values/binary.js";

/** Undefined if the option names no variable. */
export function secretIn(variable: string | undefined, option: string): Bytes | undefined {
  if (variable === undefined) return undefined;
  const value = process.env[variable]?.trim();
  if (!value) throw new Error(`the environment variable ${variable}, which ${option}= names, is not set`);
  return encodeUtf8(value);
}

/** Takes the same time wherever the two differ. */
export function isSameSecret(given: Bytes, wanted: Bytes): boolean {
  const digestOf = (text: Bytes): Buffer => createHash("sha256").update(text, "latin1").digest();
  return timingSafeEqual(digestOf(given), digestOf(wanted));
}
