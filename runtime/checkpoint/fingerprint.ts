import { StateMismatch } from "../api/state-errors.js";
import { shorten } from "../core/printable.js";

const MOST_LINES = 10;
const LONGEST_LINE = 300;
/** How much of what two long lines share is shown before their difference. */
const CONTEXT = 100;

/** Release 0.1.0 guessed UTF-16, so its state fits a script that has since had to name that encoding. */
const NAMED_UTF16 = / 'encoding' = 'utf-16[lb]e'/i;

function isSameLine(was: string, now: string | undefined): boolean {
  return was === now || was === now?.replace(NAMED_UTF16, "");
}

export function isSameFingerprint(was: readonly string[], now: readonly string[]): boolean {
  return was.length === now.length && was.every((line, index) => isSameLine(line, now[index]));
}

export function checkFingerprint(was: readonly string[], now: readonly string[]): void {
  if (isSameFingerprint(was, now)) return;
  let start = 0;
  while (start < was.length && was[start] === now[start]) start++;
  const [gone, added] = [lacking(was, now, start), lacking(now, was, start)];
  const reordered = gone.length === 0 && added.length === 0;
  const [before, after] = reordered ? [was.slice(start, start + 1), now.slice(start, start + 1)] : [gone, added];
  const show = (label: string, lines: readonly string[], others: readonly string[]): string[] =>
    lines.slice(0, MOST_LINES).map((line, index) => `${label} ${around(line, others[index] ?? "")}`);
  throw new StateMismatch("it was saved by another query", "Run that query", [
    ...show("was:", before, after),
    ...show("now:", after, before),
  ]);
}

function lacking(lines: readonly string[], others: readonly string[], start: number): string[] {
  const present = new Set(others.slice(start));
  return lines.slice(start).filter((line) => !present.has(line));
}

function around(line: string, other: string): string {
  let same = 0;
  while (same < line.length && line[same] === other[same]) same++;
  const skipped = line.length > LONGEST_LINE ? Math.max(0, same - CONTEXT) : 0;
  return shorten(`${skipped > 0 ? "…" : ""}${line.slice(skipped).toWellFormed()}`, LONGEST_LINE);
}
