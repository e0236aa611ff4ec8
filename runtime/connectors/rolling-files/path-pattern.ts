// The path of `files(...)`: text, fields of the time, and columns.

import { SpecError } from "../../api/specs/syntax.js";
import { DAY, dayOfYear, MINUTE, modulo, SECOND } from "../../core/calendar/civil.js";

const pad = (number: number, digits: number = 2): string =>
  number < 0 ? `-${pad(-number, digits)}` : String(number).padStart(digits, "0");

/** Each takes a local time as a Date whose UTC fields are the local ones. */
const TIME_FIELDS: Readonly<Record<string, (local: Date) => string>> = {
  Y: (local) => pad(local.getUTCFullYear(), 4),
  y: (local) => pad(modulo(local.getUTCFullYear(), 100)),
  m: (local) => pad(local.getUTCMonth() + 1),
  d: (local) => pad(local.getUTCDate()),
  j: (local) => pad(dayOfYear(Math.floor(local.getTime() / DAY)), 3),
  H: (local) => pad(local.getUTCHours()),
  M: (local) => pad(local.getUTCMinutes()),
  S: (local) => pad(local.getUTCSeconds()),
};
const FIELDS = `${Object.keys(TIME_FIELDS)
  .map((letter) => `%${letter}`)
  .join(" ")} %F, %{column} and %%`;

export type Piece =
  { readonly text: string } | { readonly time: (local: Date) => string } | { readonly column: string };

export interface PathPattern {
  /** The folders before the first field, with a slash at the end unless there are none. */
  readonly root: string;
  /** What follows the root. */
  readonly pieces: readonly Piece[];
  /** The end of the file's name, such as `.jsonl.gz`, before which a later file of one period has its number. */
  readonly ending: string;
  /** The fields cannot change within this many milliseconds. Undefined if none is a time. */
  readonly tick: number | undefined;
}

export function parsePattern(path: string): PathPattern {
  const tokens: string[] = path.match(/%\{[^}]*\}|%.?|[^%]+/gs) ?? [];
  const all = tokens.flatMap(piecesOf);
  const first = all.findIndex((piece) => !("text" in piece));
  const textOf = (pieces: readonly Piece[]): string =>
    pieces.map((piece) => ("text" in piece ? piece.text : "%")).join("");
  const fixed = textOf(first < 0 ? all : all.slice(0, first));
  const root = fixed.slice(0, fixed.lastIndexOf("/") + 1);
  const pieces = [{ text: fixed.slice(root.length) }, ...(first < 0 ? [] : all.slice(first))];
  const steps = textOf(pieces).split("/");
  if (steps.at(-1) === "") throw new SpecError(`the path of files must end in a file's name, as ${path}%H.jsonl does`);
  if (steps.some((step) => /^\.{0,2}$/.test(step)))
    throw new SpecError("after its first field, the path of files cannot have an empty step, . or ..");
  const ending = /(?<=[^/])(?:\.[a-z][a-z\d]*){1,2}$/i.exec(textOf(pieces))?.[0] ?? "";
  const hasTime = pieces.some((piece) => "time" in piece);
  return { root, pieces, ending, tick: hasTime ? (tokens.includes("%S") ? SECOND : MINUTE) : undefined };
}

function piecesOf(token: string): Piece[] {
  if (token === "%%" || !token.startsWith("%")) return [{ text: token === "%%" ? "%" : token }];
  if (token === "%F") return ["%Y", "-", "%m", "-", "%d"].flatMap(piecesOf);
  if (token.length > "%{}".length) return [{ column: token.slice(2, -1) }];
  const time = TIME_FIELDS[token.slice(1)];
  if (time === undefined) throw new SpecError(`the path of files has no field ${token}; the fields are ${FIELDS}`);
  return [{ time }];
}

/** The path of the first file of a period is that of the pattern, and later ones have `_1`, `_2` and so on. */
export function numberedPath(path: string, ending: string, number: number | string): string {
  return number === 0 ? path : `${path.slice(0, path.length - ending.length)}_${number}${ending}`;
}
