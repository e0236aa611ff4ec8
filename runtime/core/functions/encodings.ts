// Hashes, and bytes written as text.
import { hash } from "node:crypto";
import { excerpt } from "../printable.js";
import type { Bytes } from "../values/binary.js";
import type { Fault } from "../values/fault.js";
import type { Long } from "../values/long.js";
import { withinLimit } from "./growth.js";

export function md5OfText(text: string): string {
  return hash("md5", text);
}

export function hashOfText(text: string, algorithm: string): string {
  return hash(algorithm, text);
}

export function hashOfBytes(bytes: Bytes, algorithm: string): string {
  return hash(algorithm, Buffer.from(bytes, "latin1"));
}

export function byteCount(bytes: Bytes): number {
  return bytes.length;
}

/** A negative number is written in two's complement, in so many bits. */
export function integerToHex(value: Long, bits: number): string {
  return (value < 0 ? BigInt.asUintN(bits, BigInt(value)) : value).toString(16);
}

export function bytesToHex<F>(bytes: Bytes, fault: Fault<F>): string | F {
  return withinLimit(Buffer.from(bytes, "latin1").toString("hex"), fault);
}

export function bytesToBase64<F>(bytes: Bytes, fault: Fault<F>): string | F {
  return withinLimit(Buffer.from(bytes, "latin1").toString("base64"), fault);
}

function notEncoded<F>(text: string, encoding: string, fault: Fault<F>): F {
  return fault.raise(`${excerpt(text)} is not ${encoding}`, "Leave out such rows with WHERE.");
}

/** An odd number of digits is read as if a 0 stood before them. */
export function hexToBytes<F>(text: string, fault: Fault<F>): Bytes | F {
  const digits = text.replace(/[ \t\r\n]/g, "");
  if (/[^\da-f]/i.test(digits)) return notEncoded(text, "hexadecimal", fault);
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, "hex").toString("latin1");
}

/** It also reads the alphabet of URLs and tokens, whose padding is often left out. */
export function base64ToBytes<F>(text: string, fault: Fault<F>): Bytes | F {
  const digits = text.replace(/[ \t\r\n]/g, "").replace(/==?$/, "");
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) return notEncoded(text, "base64", fault);
  return Buffer.from(digits, "base64").toString("latin1");
}

/** What is not text, as after a fault, is passed on. */
export function hexInCapitals<F>(digits: string | F): string | F {
  return typeof digits === "string" ? digits.toUpperCase() : digits;
}
