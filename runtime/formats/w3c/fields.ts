import type { Bytes } from "../../core/values/binary.js";
import { showBytes } from "../../core/values/binary.js";

export function fieldNames(directive: Bytes): string[] {
  return showBytes(directive).match(/[^\s]+/g) ?? [];
}

/** `sc-status` is `sc_status`, and `cs(User-Agent)` is `cs_user_agent`. */
export function columnName(field: string): string {
  return (field.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join("_");
}

/** A quoted value, in which a quote is doubled, or a word. */
const VALUE = /"((?:[^"]|""){0,65536})"(?![^ ])|[^ ]+/g;

/** Tabs part the values if the line has enough of them, as CloudFront's does. Otherwise spaces do. */
export function valuesOf(line: Bytes, count: number): Bytes[] {
  const tabbed = line.includes("\t") ? line.split("\t") : [];
  if (tabbed.length >= count) return tabbed.length === count + 1 && tabbed[count] === "" ? tabbed.slice(0, -1) : tabbed;
  const words = line.split(" ");
  if (words.length === count && !line.includes('"') && !words.includes("")) return words;
  const spaced = tabbed.length > 0 ? line.replaceAll("\t", " ") : line;
  const values = Array.from(spaced.matchAll(VALUE), ([word, quoted]) => quoted?.replaceAll('""', '"') ?? word);
  // IIS neither quotes nor escapes, so a quote in its log may be data.
  if (values.length !== count && words.length === count) return words;
  return values.length !== count && tabbed.length > 0 ? tabbed : values;
}
