// URLs are cut up as RFC 3986 does it, and never validated: the URL class would refuse or rewrite much that logs hold.
import { type Bytes, binaryToString, encodeUtf8 } from "../values/binary.js";
import type { Fault } from "../values/fault.js";
import { withinLimit } from "./growth.js";

/** With no scheme there is no authority, since a request for `//a/b` is for that path. */
const URL_PARTS = /^(?:([a-z][a-z\d+.-]*):(?:\/\/([^/?#]*))?)?(([^?#]*)(?:\?([^#]*))?)(?:#(.*))?/is;

type Parts = readonly (string | undefined)[];

function hostAndPort([, , authority]: Parts): Parts {
  return /^(\[[^\]]*\]|[^:]+)(?::(\d+)$)?/.exec(authority?.slice(authority.lastIndexOf("@") + 1) ?? "") ?? [];
}

const READERS = {
  PROTOCOL: (parts: Parts) => parts[1],
  AUTHORITY: (parts: Parts) => parts[2] || undefined,
  USERINFO: ([, , authority]: Parts) =>
    authority?.includes("@") ? authority.slice(0, authority.lastIndexOf("@")) : undefined,
  HOST: (parts: Parts) => hostAndPort(parts)[1],
  PORT: (parts: Parts) => hostAndPort(parts)[2],
  FILE: (parts: Parts) => parts[3],
  PATH: (parts: Parts) => parts[4],
  QUERY: (parts: Parts) => parts[5],
  REF: (parts: Parts) => parts[6],
} as const;

export type UrlPart = keyof typeof READERS;
export const URL_PART_NAMES: readonly string[] = Object.keys(READERS);

/** As it is written; null if the URL has none. */
export function partOfUrl(url: string, part: UrlPart): string | null {
  return READERS[part](URL_PARTS.exec(url) as Parts) ?? null;
}

/** The first value of a key in the query, as it is written. A key with no `=` has the value `bare`. */
export function parameterOfUrl(url: string, key: string, bare: string | null): string | null {
  for (const pair of partOfUrl(url, "QUERY")?.split("&") ?? []) {
    if (pair === key && bare !== null) return bare;
    if (pair.startsWith(key) && pair[key.length] === "=") return pair.slice(key.length + 1);
  }
  return null;
}

/** A `%` that two hexadecimal digits do not follow stays as it is. */
function unescaped(text: string): Bytes {
  return encodeUtf8(text).replace(/%([\da-f]{2})/gi, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
}

/** Bytes that are not UTF-8 become U+FFFD. */
function decodeLeniently(text: string): string {
  return text.includes("%") ? Buffer.from(unescaped(text), "latin1").toString() : text;
}

export function decodedPartOfUrl(url: string, part: UrlPart): string {
  return decodeLeniently(partOfUrl(url, part) ?? "");
}

export function decodedParameterOfUrl(url: string, key: string): string | null {
  const value = parameterOfUrl(url, key, "");
  return value && decodeLeniently(value.replaceAll("+", " "));
}

export function portOfUrl(url: string): number | null {
  const port = Number(partOfUrl(url, "PORT") ?? Number.NaN);
  return port < 2 ** 31 ? port : null;
}

export function decodeUrl<F>(text: string, fault: Fault<F>): string | F {
  return text.includes("%") ? binaryToString(unescaped(text), fault) : text;
}

export function encodeUrl<F>(text: string, fault: Fault<F>): string | F {
  const escaped = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return withinLimit(encodeURIComponent(text).replace(/[!'()*]/g, escaped), fault);
}
