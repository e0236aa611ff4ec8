// Any other text: a program's log, whose events begin with a time, or else bare lines.
import { guessTimeFormat } from "../../runtime/core/calendar/guess-format.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import type { Draft } from "./draft.js";
import { LEVELS } from "./logs.js";
import { extentOf, type Sample } from "./sample.js";
import { planTimes } from "./times.js";

const CLOCK = String.raw`\d\d?:\d\d:\d\d(?:[.,]\d{3,9})?`;
/** Each means the same to Java and to JavaScript. */
const TIME_SHAPES = [
  String.raw`\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]${CLOCK}(?:Z| ?[+-]\d\d:?\d\d| UTC| [AP]M)?`,
  String.raw`\d\d?[-/ ][A-Z][a-z]{2}[-/ ]\d{4}[: ]${CLOCK}(?: [+-]\d{4})?`,
  String.raw`(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} +\d\d? ${CLOCK}(?: \d{4})?`,
];
const AFTER_TIME = String.raw`\]?:? `;
const LEVEL = String.raw`(?:[-|\[ ]{0,4}((?i:${LEVELS}))\b[-|\]: ]{0,6})?`;
const HAS_LEVEL = new RegExp(String.raw`^[-|\[ ]{0,4}(?:${LEVELS})\b`, "i");

/** A pattern that is easier to read, if all the times are laid out alike. */
function simplest(times: readonly string[], general: string): string {
  const layoutOf = (time: string): string =>
    time.replace(/\d+|[A-Z][a-z]{2}| +|[.+]/g, (run) => {
      if (/[.+]/.test(run)) return `\\${run}`;
      return /\d/.test(run) ? "\\d+" : run.trim() === "" ? " +" : "\\w+";
    });
  const layouts = new Set(times.map(layoutOf));
  // An offset may change its sign, and the half of the day will.
  return layouts.size === 1 && !/[+-]\d\d:?\d\d$|M$/.test(times[0] as string) ? [...layouts].join() : general;
}

function draftWith(samples: readonly Sample[], lines: readonly Bytes[], general: string): Draft | undefined {
  const pattern = new RegExp(String.raw`^\[?(${general})${AFTER_TIME}(.{0,20})`);
  const starts = lines.map((line) => pattern.exec(line)).filter((match) => match !== null);
  // The other lines may be long stack traces, and a banner may come first.
  const isLog = pattern.test(lines[0] as Bytes) || 2 * starts.length > lines.length;
  const values = starts.map(([, time = ""]) => time);
  if (!isLog || guessTimeFormat(values).kind === "none") return undefined;

  const shape = simplest(values, general);
  const { choices, eventTime, properties } = planTimes([{ name: "time", values, complete: true }]);
  const hasLevels = 2 * starts.filter(([, , rest = ""]) => HAS_LEVEL.test(rest)).length > starts.length;
  const regex = String.raw`(?s)^\[?(${shape})${AFTER_TIME}${hasLevels ? LEVEL : ""}(.*)`;
  const start = String.raw`^\[?${shape}${AFTER_TIME}`;
  return {
    summary: `A log whose events begin with a time, judged by ${extentOf(samples, lines.length, "line")}.`,
    format: "regex",
    columns: [
      { name: "time", type: "STRING", ...choices[0] },
      ...(hasLevels ? [{ name: "level", type: "STRING" }] : []),
      { name: "message", type: "STRING", note: "regexp_extract takes it apart" },
    ],
    properties: [
      { key: "regex", value: regex },
      { key: "multiline.start", value: start, note: "other lines, such as a stack trace, join the message" },
      ...(eventTime === undefined ? [] : [{ key: "timestamp.col", value: "time" }]),
      ...properties,
    ],
    notes: pattern.test(lines[0] as Bytes) ? [] : ["The lines above the first time will be rejected."],
  };
}

export function draftTimedLog(samples: readonly Sample[], lines: readonly Bytes[]): Draft | undefined {
  return TIME_SHAPES.map((shape) => draftWith(samples, lines, shape)).find((draft) => draft !== undefined);
}

export function draftLines(samples: readonly Sample[], lines: readonly Bytes[]): Draft {
  return {
    summary: `Text with no layout that is known, judged by ${extentOf(samples, lines.length, "line")}.`,
    format: "regex",
    columns: [{ name: "line", type: "STRING" }],
    properties: [{ key: "regex", value: "(?s)(.*)", note: "for more columns, give each a (group) here" }],
    notes: [],
  };
}
