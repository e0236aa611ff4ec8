// Access logs and syslog, which are known by reading their lines as a flow would.
import { guessTimeFormat } from "../../runtime/core/calendar/guess-format.js";
import { plural } from "../../runtime/core/printable.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { UNREPORTED } from "../../runtime/core/values/faults.js";
import { TextField } from "../../runtime/formats/fields/text-field.js";
import { binaryText } from "../../runtime/formats/fields/text-parsers.js";
import { AccessLog } from "../../runtime/formats/logs/access-log.js";
import { SyslogLine } from "../../runtime/formats/logs/syslog.js";
import { EXTRA_FIELDS } from "../library/formats/combined.js";
import type { Draft, DraftColumn } from "./draft.js";
import { numberType } from "./numbers.js";
import { extentOf, type Sample } from "./sample.js";
import { timeNote } from "./times.js";

export const LEVELS = "TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|CRITICAL|FATAL";
const LEVEL = new RegExp(`^(?:${LEVELS})$`, "i");
const SYSLOG_START = String.raw`^(?:<\d+>|(?:\d+: )?[*.]?(?:[A-Z][a-z]{2} ){1,2}[ \d]?\d |\d{4}-\d\d-\d\d)`;
const ANY_TEXT = new TextField(binaryText, "-", UNREPORTED.orNull("field"));

function declared(columns: string): DraftColumn[] {
  return columns.split(", ").map((column) => {
    const [name = "", type = "STRING"] = column.split(" ");
    return { name, type };
  });
}

function timeColumn(values: readonly string[]): DraftColumn {
  const guess = guessTimeFormat(values);
  if (guess.kind !== "plain" && values.length > 0) {
    return { name: "time", type: "STRING", note: "to make it a TIMESTAMP, set 'timestamp.format' to its pattern" };
  }
  const yearless = guess.kind === "plain" && guess.yearless;
  return { name: "time", type: "TIMESTAMP", note: timeNote(values, yearless) ?? "the event's time" };
}

export function draftAccessLog(samples: readonly Sample[], lines: readonly Bytes[]): Draft | undefined {
  const log = new AccessLog(UNREPORTED.orSkip("line"));
  const read = lines.flatMap((line) => {
    if (!log.parse(line)) return [];
    const trailing = Array.from({ length: 2 + EXTRA_FIELDS }, (_, index) => log.trailing(index, ANY_TEXT));
    return [{ time: log.time, vhost: log.vhost, common: /\d{3} [\d-]+$/.test(line.slice(-30)), trailing }];
  });
  if (2 * read.length <= lines.length) return undefined;

  const extras = Array.from({ length: EXTRA_FIELDS }, (_, index) => {
    const values = read.flatMap(({ trailing }) => trailing[index + 2] ?? []);
    const type = numberType(values, undefined)?.type ?? "STRING";
    return values.length === 0 ? [] : [{ name: `extra${index + 1}`, type }];
  }).flat();
  const isCommon = read.every(({ common, trailing }) => common && trailing[0] === null);
  const others = lines.length - read.length;
  return {
    summary: `An access log, judged by ${extentOf(samples, lines.length, "line")}.`,
    format: "combined",
    columns: [
      timeColumn(read.map(({ time }) => time)),
      ...(read.some(({ vhost }) => vhost !== undefined) ? declared("vhost") : []),
      ...declared("client, user, method, path, query, protocol, status INT, bytes BIGINT"),
      ...(isCommon ? [] : declared("referer, agent")),
      ...extras,
    ],
    properties: [],
    notes: others === 0 ? [] : [`${plural(others, "line")} in the sample will be rejected, as no access-log line.`],
  };
}

export function draftSyslog(samples: readonly Sample[], lines: readonly Bytes[]): Draft | undefined {
  const log = new SyslogLine(UNREPORTED.orSkip("line"));
  const read = lines.flatMap((line) => (log.parse(line) ? [{ ...log, pri: log.pri }] : []));
  // Many programs' own logs begin with a time too.
  const typical = read.filter(
    ({ pri, time = "", host, program = "", hasMarkedTag }) =>
      pri !== undefined ||
      program.startsWith("%") ||
      (host && hasMarkedTag && !LEVEL.test(host) && !LEVEL.test(program) && !/^[\d-]+ /.test(time)),
  );
  const indented = lines.filter((line) => /^\s/.test(line)).length;
  if (2 * typical.length <= lines.length - indented) return undefined;

  const some = (part: "pri" | "msgid" | "structuredData", columns: string): DraftColumn[] =>
    read.some((line) => line[part] !== undefined) ? declared(columns) : [];
  const numbered = read.every(({ pid }) => pid === undefined || /^\d{1,18}$/.test(pid));
  const note = "some lines go on from the one before";
  return {
    summary: `Syslog, judged by ${extentOf(samples, lines.length, "line")}.`,
    format: "syslog",
    columns: [
      timeColumn(read.flatMap(({ time }) => time ?? [])),
      ...declared(`host, program, pid ${numbered ? "BIGINT" : "STRING"}`),
      ...some("pri", "facility, severity"),
      ...some("msgid", "msgid"),
      ...some("structuredData", "structured_data"),
      ...declared("message"),
    ],
    properties: read.length < lines.length ? [{ key: "multiline.start", value: SYSLOG_START, note }] : [],
    notes: [],
  };
}
