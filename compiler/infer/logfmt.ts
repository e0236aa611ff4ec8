// Lines of `key=value`.

import { plural } from "../../runtime/core/printable.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { showBytes } from "../../runtime/core/values/binary.js";
import type { Pair } from "../../runtime/formats/logfmt/scan.js";
import { pairsOf } from "../../runtime/formats/logfmt/scan.js";
import type { ColumnSample } from "./columns.js";
import { chooseColumns } from "./columns.js";
import type { Draft, DraftOptions } from "./draft.js";
import type { Sample } from "./sample.js";
import { extentOf } from "./sample.js";

const KEY = /^[\p{L}_@][\p{L}\p{N}_@#$./:()[\]-]*$/u;
/** More keys than this in a sample are data, and not the names of fields. */
const MOST_KEYS = 500;

/** Nearly all its words are pairs, which a sentence with one `=` in it, or a row of a table, is not. */
function isLogfmt(pairs: readonly Pair[] | undefined): boolean {
  const named = pairs?.filter(({ key, value }) => value !== undefined && KEY.test(showBytes(key))) ?? [];
  if (pairs === undefined || named[0] === undefined || named[0] !== pairs[0]) return false;
  const isRow = named.length === 1 && !named[0].isQuoted && /[,;|]/.test(named[0].value as string);
  return !isRow && 2 * named.length > pairs.length;
}

export function draftLogfmt(
  samples: readonly Sample[],
  lines: readonly Bytes[],
  options: DraftOptions,
): Draft | undefined {
  const parsed = lines.map((line) => (line.includes("=") ? pairsOf(Buffer.from(line, "latin1")) : undefined));
  const typical = parsed.filter(isLogfmt) as Pair[][];
  // The other lines may be a long stack trace.
  const indented = lines.filter((line, index) => /^\s/.test(line) && !isLogfmt(parsed[index])).length;
  if (2 * typical.length <= lines.length - indented) return undefined;

  const rows = parsed.filter((pairs) => pairs?.some(({ value }) => value !== undefined)) as Pair[][];
  const found = new Map<string, Pair[]>();
  for (const pairs of typical) {
    for (const pair of new Map(pairs.map((each) => [each.key, each])).values()) {
      const name = showBytes(pair.key);
      if (!found.has(name) && found.size < MOST_KEYS && (KEY.test(name) || pair.value !== undefined))
        found.set(name, []);
      found.get(name)?.push(pair);
    }
  }
  const columns = [...found].flatMap(([name, pairs]) => sampleOf(name, pairs));
  const others = lines.length - rows.length;
  return {
    summary: `logfmt, judged by ${extentOf(samples, lines.length, "line")}.`,
    format: "logfmt",
    ...chooseColumns(columns, typical.length, "json", { nested: options.nested }),
    notes: others === 0 ? [] : [`${plural(others, "line")} in the sample will be rejected, as no logfmt.`],
  };
}

/** A key that never has a value is a flag if it comes more than once, and otherwise only a word. */
function sampleOf(name: string, pairs: readonly Pair[]): ColumnSample[] {
  const given = pairs.filter(({ value }) => value !== undefined);
  if (given.length === 0) return pairs.length > 1 ? [{ name, values: [], choice: { type: "BOOLEAN" } }] : [];
  const values = given.map(({ value }) => showBytes(value as Bytes));
  // The reader takes these for NULL in any column that is not text.
  return [{ name, values: values.filter((value) => value !== "null" && value !== "<nil>") }];
}
