// Finds the columns that are times. A stream has one 'timestamp.format', which its likeliest time column chooses.
import { describeOrder, type FormatGuess, guessTimeFormat } from "../../runtime/core/calendar/guess-format.js";
import { excerpt } from "../../runtime/core/printable.js";
import { quoteString } from "../parse/words.js";
import type { DraftProperty } from "./draft.js";
import type { Choice } from "./numbers.js";

export interface TimeCandidate {
  /** Empty if the file gives none. */
  readonly name: string;
  readonly values: readonly string[];
  /** Every event has one value. */
  readonly complete: boolean;
}

export interface TimePlan {
  /** A choice for each candidate; undefined for a candidate that is no time. */
  readonly choices: readonly (Choice | undefined)[];
  readonly eventTime: number | undefined;
  readonly properties: readonly DraftProperty[];
}

const EVENT_TIME = /^(?:event )?(?:timestamp|time|ts|t|datetime|date time|time (?:local|iso8601)|date)$/;
const SOME_TIME = /\b(?:ts|t|at|when|epoch|created|updated|modified|msec|millis|start|end)\b|time|date/;
const HAS_ZONE = /\d ?(?:Z|[+-]\d\d(?::?\d\d)?)\]?$|\b(?:UTC|GMT|[A-Z]{1,3}[SDE]T)\b/;

function wordsOf(name: string): string {
  const words = name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .match(/[a-z\d]+/g);
  return words?.join(" ") ?? "";
}

/** 2 for the name of an event's own time, 1 for that of any time. */
export function timeRank(name: string): number {
  return Number(EVENT_TIME.test(wordsOf(name))) + Number(SOME_TIME.test(wordsOf(name)));
}

/** Digits are a time only if the name says so too, or in a file with no names, if they are milliseconds. */
function guessFor({ name, values }: TimeCandidate): FormatGuess {
  const guess = guessTimeFormat(values);
  const isCount = values.every((value) => /^[\d.,e+]+$/i.test(value) && !/\..*\./.test(value));
  const isVersion = values.every((value) => /^\d\d?\.\d\d?\.\d\d?$/.test(value));
  if (timeRank(name) > 0 || !(isCount || isVersion)) return guess;
  return name === "" && guess.kind === "plain" && values.every((value) => /^\d{13}$/.test(value))
    ? guess
    : { kind: "none" };
}

function formatsOf(guess: FormatGuess): readonly (string | undefined)[] {
  if (guess.kind === "ambiguous") return guess.formats;
  return guess.kind === "none" ? [] : [guess.kind === "format" ? guess.format : undefined];
}

/** A note on the parts that the times leave out, and that a flow will assume. */
export function timeNote(values: readonly string[], yearless: boolean): string | undefined {
  const zoneless = values.some((value) => /\d:\d\d/.test(value) && !HAS_ZONE.test(value));
  if (yearless) return "has no year or zone: 'timestamp.year' and 'timestamp.zone' settle them";
  return zoneless ? "has no zone, so is read as UTC unless 'timestamp.zone' is set" : undefined;
}

/** `formats` are those that the stream's 'timestamp.format' reads; `isFree` says that no column needs it as it is. */
function choiceFor(
  { values }: TimeCandidate,
  guess: FormatGuess,
  formats: readonly (string | undefined)[],
  isFree: boolean,
): Choice | undefined {
  if (formatsOf(guess).some((format) => formats.includes(format))) {
    return { type: "TIMESTAMP", note: timeNote(values, guess.kind === "plain" && guess.yearless) };
  }
  if (guess.kind === "ambiguous") {
    const choices = guess.formats.map((choice) => `${quoteString(choice)} (${describeOrder(choice)})`).join(" or ");
    const hint = isFree ? "declare TIMESTAMP and set 'timestamp.format' =" : "read it with parse_timestamp and";
    return { type: "STRING", note: `${excerpt(values[0] as string)} is ambiguous: ${hint} ${choices}` };
  }
  if (guess.kind === "none" || guess.digits) return undefined;
  const reading = guess.kind === "format" ? `parse_timestamp with ${quoteString(guess.format)}` : "CAST";
  return { type: "STRING", note: `a time in another format, which ${reading} reads` };
}

/** A format, and if some column has it with or without a time of day, that one too; the shorter first. */
function withSibling(format: string | undefined, all: readonly (string | undefined)[]): (string | undefined)[] {
  const addsClock = (short = "", long = ""): boolean =>
    long.startsWith(short) && /^ [Hh][^[]*$/.test(long.slice(short.length));
  const sibling = format && all.find((other) => other && (addsClock(format, other) || addsClock(other, format)));
  return sibling ? [format, sibling].sort() : [format];
}

/** `isDay` tells the candidates that are DATE columns, which need no format but may be the event's time. */
export function planTimes(candidates: readonly TimeCandidate[], isDay = (_index: number): boolean => false): TimePlan {
  const guesses = candidates.map(guessFor);
  const scores = candidates.map(({ name, complete }) => 3 * Number(complete) + timeRank(name));
  const ranked = [...scores.entries()].sort(([, a], [, b]) => b - a).map(([index]) => index);
  const settled = ranked.map((index) => formatsOf(guesses[index] as FormatGuess)).find(({ length }) => length === 1);
  const formats = withSibling(settled?.[0], guesses.flatMap(formatsOf));
  const choices = candidates.map((each, index) => choiceFor(each, guesses[index] as FormatGuess, formats, !settled));
  const [short, long] = formats;
  const format = long === undefined ? short : `${short}[${long.slice(short?.length)}]`;
  return {
    choices,
    eventTime: ranked.find(
      (index) => (choices[index]?.type === "TIMESTAMP" || isDay(index)) && candidates[index]?.complete,
    ),
    properties: format === undefined ? [] : [{ key: "timestamp.format", value: format }],
  };
}
