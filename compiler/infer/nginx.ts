// An access log with a layout of its own. The log does not hold its log_format, so one is made from what the lines show.

import { plural } from "../../runtime/core/printable.js";
import type { Bytes } from "../../runtime/core/values/binary.js";
import { UNREPORTED } from "../../runtime/core/values/faults.js";
import { NginxLine } from "../../runtime/formats/logs/nginx.js";
import { claimName } from "../check/streams/inferred-files.js";
import { COMBINED_LAYOUT, parseLogFormat } from "../library/formats/nginx/directive.js";
import { MAX_VARIABLES, partNamed } from "../library/formats/nginx/index.js";
import { patternsOf, typeOfVariable } from "../library/formats/nginx/patterns.js";
import type { Draft, DraftColumn } from "./draft.js";
import { numberType } from "./numbers.js";
import type { Sample } from "./sample.js";
import { extentOf } from "./sample.js";

/** The default of Kubernetes' ingress-nginx, which begins as `combined` does. */
const INGRESS =
  `${COMBINED_LAYOUT} $request_length $request_time [$proxy_upstream_name] [$proxy_alternative_upstream_name] ` +
  "$upstream_addr $upstream_response_length $upstream_response_time $upstream_status $req_id";

const REQUEST = String.raw`[A-Z]+ [^ "]+ HTTP/\d[\d.]*`;
const TIME_LOCAL = String.raw`\d\d/[A-Z][a-z]{2}/\d{4}(?::\d\d){3} [+-]\d{4}`;
const WORD = String.raw`[^ \t|",][^ \t|"]*`;
/** A label, if any, and then a value that is quoted, in brackets, or a list of words. */
const FIELD = new RegExp(
  String.raw`([A-Za-z_]\w{0,40}=)?(?:"([^"]*)"|\[([^\]"]*)\](?![^ \t|])|(${TIME_LOCAL}|${REQUEST}|${WORD}(?:(?:(?<=,) | : )(?![\w]+=)${WORD}){0,20}))`,
  "g",
);
const LONGEST_LINE = 8192;

/** In the order in which they are given out. */
const GUESSES: readonly (readonly [variable: string, form: RegExp])[] = [
  ["time_local", new RegExp(`^${TIME_LOCAL}$`)],
  ["time_iso8601", /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:\d\d$/],
  ["msec", /^\d{10}\.\d{3}$/],
  ["request", new RegExp(`^${REQUEST}$`)],
  ["remote_addr", /^(?:\d+(?:\.\d+){3}|[\da-f]*:[\da-f]*:[\da-f:.]*)$/],
  ["status", /^[1-5]\d\d$/],
  ["request_time", /^\d+\.\d{3}$/],
  ["http_referer", /^(?:https?:\/\/.*|-)$/],
  ["http_user_agent", /^[A-Za-z][\w. -]*\/v?\d/],
];

/** The text around a line's values, with `$` for each, and the values. */
function cut(line: Bytes): { frame: string; values: Bytes[] } {
  const values: Bytes[] = [];
  const frame = line.replace(FIELD, (_, label = "", quoted?: Bytes, bracketed?: Bytes, word?: Bytes) => {
    values.push(quoted ?? bracketed ?? (word as Bytes));
    return label + (quoted !== undefined ? '"$"' : bracketed !== undefined ? "[$]" : "$");
  });
  return { frame, values };
}

/** Undefined unless most lines have one frame, with a time, a request and a status in it. */
function guessLogFormat(lines: readonly Bytes[]): string | undefined {
  const frames = new Map<string, Bytes[][]>();
  for (const line of lines.filter((each) => each.length <= LONGEST_LINE && each.includes(" HTTP/"))) {
    const { frame, values } = cut(line);
    if (!frames.get(frame)?.push(values)) frames.set(frame, [values]);
  }
  const [frame, rows] = [...frames].find(([, { length }]) => 2 * length > lines.length) ?? [];
  if (frame === undefined || rows === undefined || /[^\t -~]/.test(frame)) return undefined;
  const texts = frame.split("$");
  const columns = texts.slice(1).map((_, index) => rows.map((values) => values[index] as Bytes));
  const names: (string | undefined)[] = columns.map(() => undefined);
  const hasForm = (index: number, form: RegExp): boolean => {
    const values = columns[index] ?? [];
    return (
      names[index] === undefined &&
      values.some((value) => value !== "-") &&
      10 * values.filter((value) => form.test(value)).length > 8 * values.length
    );
  };
  for (const [variable, form] of GUESSES) {
    const from = variable === "status" && hasForm(names.indexOf("request") + 1, form) ? names.indexOf("request") : 0;
    const index = columns.findIndex((_, at) => at >= from && hasForm(at, form));
    if (index >= 0) names[index] = variable;
  }
  if (
    !names.includes("request") ||
    !names.includes("status") ||
    !GUESSES.slice(0, 3).some(([time]) => names.includes(time))
  )
    return undefined;
  const afterStatus = names.indexOf("status") + 1;
  if (hasForm(afterStatus, /^\d+$/) && !texts[afterStatus]?.endsWith("=")) names[afterStatus] = "body_bytes_sent";
  const taken = new Set(names.flatMap((name) => name ?? []));
  const variables = names.map(
    (name, index) =>
      name ?? claimName(/(\w+)=["[]?$/.exec(texts[index] as string)?.[1]?.toLowerCase() ?? `field${index + 1}`, taken),
  );
  return texts.map((text, index) => (index === 0 ? text : `$${variables[index - 1]}${text}`)).join("");
}

function draftWith(
  samples: readonly Sample[],
  lines: readonly Bytes[],
  logFormat: string,
  note: string,
): Draft | undefined {
  const layout = parseLogFormat(logFormat);
  if (typeof layout === "string" || layout.variables.length > MAX_VARIABLES) return undefined;
  const log = new NginxLine(patternsOf(layout), layout.escaping, UNREPORTED.orSkip("line"));
  const rows = lines.flatMap((line) =>
    log.parse(line) ? [layout.variables.map((_, index) => log.value(index + 1))] : [],
  );
  if (2 * rows.length <= lines.length) return undefined;
  const time = partNamed("time", layout.variables)?.group;
  const columns = layout.variables.flatMap((name, index): DraftColumn[] => {
    if (index + 1 === time && !layout.variables.includes("time"))
      return [{ name: "time", type: "TIMESTAMP", note: "the event's time" }];
    const parts = ["method", "path", "query", "protocol"].filter((part) => !layout.variables.includes(part));
    if (name === "request") return parts.map((part) => ({ name: part, type: "STRING" }));
    const values = rows.map((row) => row[index] as Bytes).filter((value) => value !== "-" && value !== "");
    const known = typeOfVariable(name);
    const isText = known !== "STRING" || values.length === 0 || /^(?:http_|remote_user|req_id)/.test(name);
    return [{ name, type: isText ? known : (numberType(values, undefined)?.type ?? known) }];
  });
  const others = lines.length - rows.length;
  return {
    summary: `An access log, judged by ${extentOf(samples, lines.length, "line")}.`,
    format: "nginx",
    columns,
    properties: [{ key: "log_format", value: logFormat, note }],
    notes:
      others === 0
        ? []
        : [`${plural(others, "line")} in the sample will be rejected, for not fitting the 'log_format'.`],
  };
}

export function draftIngressLog(samples: readonly Sample[], lines: readonly Bytes[]): Draft | undefined {
  const likely = lines.filter((line) => line.includes("] ["));
  return 2 * likely.length > lines.length
    ? draftWith(samples, lines, INGRESS, "the default of ingress-nginx")
    : undefined;
}

export function draftNginxLog(samples: readonly Sample[], lines: readonly Bytes[]): Draft | undefined {
  const logFormat = guessLogFormat(lines);
  return logFormat === undefined
    ? undefined
    : draftWith(samples, lines, logFormat, "a guess: the one in nginx.conf has the right names");
}
