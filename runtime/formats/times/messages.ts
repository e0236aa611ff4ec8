// What a flow says of times that it cannot read, or had to assume something about.

import { ABSENT, type TimeFields } from "../../core/calendar/fields.js";
import { describeOrder, type FormatGuess, formatProperty, guessTimeFormat } from "../../core/calendar/guess-format.js";
import type { Zone } from "../../core/calendar/zone.js";
import { excerpt } from "../../core/printable.js";
import type { Faults } from "../../core/values/faults.js";
import type { EventBatch, Origin } from "../events/batch.js";

export interface Notices {
  notice?(message: string): void;
}
/** The flow. In the first reading of a file it takes no notices, since the second will give them. */
export type Listener = Faults & Notices;
type Complaint = [problem: string, hint: string];

const MOST_REMARKS = 1000;
const SET_YEAR = "Set 'timestamp.year' to the year of the first line.";

/** Says each thing once. */
export class OnceNotices {
  private readonly made = new Set<string>();

  constructor(private readonly listener: Notices) {}

  once(topic: string, events: EventBatch | undefined, message: () => string): void {
    if (this.made.has(topic) || this.made.size >= MOST_REMARKS) return;
    this.made.add(topic);

    this.listener.notice?.(events === undefined ? message() : `${events.place()}: ${message()}`);
  }
}

function showLocal(local: number): string {
  return new Date(local).toISOString().slice(0, -5).replace("T", " ");
}

const DATE_LENGTH = 10;
let lastGuess: { shape: string; guess: FormatGuess } | undefined;

/** A guess takes microseconds, and every line of a day may need the same one. */
function guessFor(text: string): FormatGuess {
  const shape = text.slice(0, DATE_LENGTH) + text.slice(DATE_LENGTH).replace(/\d/g, "0");
  if (lastGuess?.shape !== shape) lastGuess = { shape, guess: guessTimeFormat([text]) };
  return lastGuess.guess;
}

/** The settings that would read the text, in words; undefined if it needs none, or none is known. */
function formatsFor(text: string): { count: number; words: string } | undefined {
  const guess = guessFor(text);
  if (guess.kind === "format") return { count: 1, words: formatProperty(guess.format) };
  if (guess.kind !== "ambiguous") return undefined;
  const choices = guess.formats.map((format) => `${formatProperty(format)} (${describeOrder(format)})`);
  return { count: choices.length, words: choices.join(" or ") };
}

function hintForFormat(text: string, format: string): string {
  const others = formatsFor(text);
  if (others !== undefined) return `It would fit ${others.words}.`;
  if (guessFor(text).kind === "plain") return "It would be read without 'timestamp.format'.";
  return `Check the column's place, and ${formatProperty(format)}.`;
}

/** For text that does not have the form in use. */
export function misfit(text: string, format: string | undefined): Complaint {
  const shown = excerpt(text);
  if (format !== undefined) return [`${shown} does not fit the format ${excerpt(format)}`, hintForFormat(text, format)];
  const formats = formatsFor(text);
  if (formats !== undefined)
    return [`${shown} ${formats.count > 1 ? "is ambiguous" : "needs a format"}`, `Set ${formats.words}.`];
  const hint = "If it is a time, give its pattern, such as 'timestamp.format' = 'dd/MM/yyyy HH:mm:ss'.";
  return [`${shown} is not a TIMESTAMP`, hint];
}

function isInSomeYear(fields: TimeFields): boolean {
  // Every date falls on every weekday within 28 years.
  return Array.from({ length: 28 }, (_, index) => fields.localIn(2000 + index)).some(Number.isFinite);
}

/** For text that has the right form, but names no time in `year`. */
export function whyImpossible(text: string, fields: TimeFields, year: number): string {
  const shown = excerpt(text);
  if (!Number.isNaN(fields.localIn(year))) return `the ${fields.abbreviation} of ${shown} is the name of several zones`;
  if (fields.year === ABSENT && isInSomeYear(fields)) return `${shown} is not a day of ${year}, the year assumed`;
  if (fields.weekday !== ABSENT && isInSomeYear(fields)) return `${shown} has the wrong day of the week`;
  return `${shown} is not a date and time that exists`;
}

export function hintForImpossible(text: string, fields: TimeFields, year: number, format: string | undefined): string {
  if (!Number.isNaN(fields.localIn(year))) {
    return "Set 'timestamp.zone' to the place that is meant, such as 'America/Chicago' or 'Asia/Kolkata'.";
  }
  if (fields.year === ABSENT && isInSomeYear(fields)) return SET_YEAR;
  return format === undefined ? "Correct the input, or set 'timestamp.format'." : hintForFormat(text, format);
}

/** For digits that are taken as milliseconds, but look like a date such as 20240301. */
export function doubtAbout(digits: string): string | undefined {
  const guess = guessTimeFormat([digits]);
  if (guess.kind !== "format") return undefined;
  const year = new Date(Number(digits)).getUTCFullYear();
  return `is read as milliseconds, which is in the year ${year}. If that is wrong, set ${formatProperty(guess.format)}.`;
}

export function mixedUnits(column: string, seconds: number, millis: number): string {
  const hint = `If the column has one unit, set ${formatProperty("epoch_s")} or 'epoch_ms'.`;
  return `in ${column}, ${seconds} is read as seconds, but ${millis} as milliseconds. ${hint}`;
}

export function unclearClocks(local: number, zone: Zone, twice: boolean, choice: string): string {
  return twice
    ? `${showLocal(local)} happened twice in ${zone.name}, as the clocks went back; ${choice}. Only an offset in the text would be certain.`
    : `${showLocal(local)} never happened in ${zone.name}, as the clocks went forward; it is read as if they had not. Check the zone.`;
}

function anchorOf({ modified }: Origin): string {
  return modified === undefined ? "today's date" : `the file's last change (${showLocal(modified).slice(0, 10)})`;
}

export function assumedYear(year: number, origin: Origin): string {
  return `the times have no year, so ${year} is assumed from ${anchorOf(origin)}. To settle it, set 'timestamp.year' = '${year}' or another.`;
}

export function yearInDoubt(local: number, origin: Origin, outruns: boolean): string {
  const [time, anchor] = [showLocal(local), anchorOf(origin)];
  return outruns
    ? `the times have run on to ${time}, past ${anchor}, so the year assumed is likely wrong. ${SET_YEAR}`
    : `the times go back by months to ${time}, since a year later is past ${anchor}. ${SET_YEAR}`;
}
