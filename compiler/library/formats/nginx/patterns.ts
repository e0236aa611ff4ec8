// From a log_format to the patterns that read its lines. A line is matched as bytes.

import type { Bytes } from "../../../../runtime/core/values/binary.js";
import { encodeUtf8 } from "../../../../runtime/core/values/binary.js";
import type { NginxEscaping } from "../../../../runtime/formats/logs/nginx.js";
import type { LogLayout } from "./directive.js";

const NUMBER = String.raw`\d+(?:\.\d+)?`;
const INTEGERS =
  /^(?:status|(?:body_)?bytes_(?:sent|received)|request_length|connection(?:_requests)?|pid|(?:remote|server|realip_remote|proxy_protocol)_port)$/;
const SECONDS = /^(?:request_time|connection_time|session_time|msec)$/;
const UPSTREAM_NUMBERS =
  /^upstream_(?:status|(?:connect|header|response|queue|first_byte|session)_time|response_length|bytes_(?:sent|received))$/;

/** The variables whose values have a form that shows where they end. */
const FORMS: Readonly<Record<string, string>> = {
  time_local: String.raw`\d\d/[A-Z][a-z]{2}/\d{4}:\d\d:\d\d:\d\d [+-]\d{4}`,
  time_iso8601: String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:[+-]\d\d:\d\d|Z)`,
  is_args: String.raw`\??`,
  pipe: "[p.]",
};
/** Forms that nearly every value has, and that tell it from a value that follows with nothing between. */
const USUAL_FORMS: Readonly<Record<string, string>> = {
  request: String.raw`[A-Z]+ [^ ]+ HTTP/\d\.\d`,
  scheme: "https?",
  request_method: "[A-Z]+",
};

export function isUpstreamList(variable: string): boolean {
  return variable === "upstream_addr" || UPSTREAM_NUMBERS.test(variable);
}

/** The type that holds any of a variable's values. */
export function typeOfVariable(variable: string): string {
  if (/^(?:time_local|time_iso8601|msec)$/.test(variable)) return "TIMESTAMP";
  if (variable === "upstream_addr") return "LIST<STRING>";
  if (isUpstreamList(variable)) return variable.endsWith("_time") ? "LIST<DOUBLE>" : "LIST<BIGINT>";
  return variable === "status"
    ? "INT"
    : INTEGERS.test(variable)
      ? "BIGINT"
      : SECONDS.test(variable)
        ? "DOUBLE"
        : "STRING";
}

function spelt(text: string): string {
  return speltBytes(encodeUtf8(text));
}

function speltBytes(bytes: Bytes): string {
  return bytes.replace(/[^\w "/=:,]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

function listOf(item: string): string {
  return `${item}(?:(?:, | : )${item})*`;
}

/** A variable that has no value is a dash, or with escape=json or escape=none nothing. */
function fixedForm(variable: string, escaping: NginxEscaping): string | undefined {
  const absent = escaping === "default" ? "-" : "-?";
  if (INTEGERS.test(variable)) return String.raw`\d+|${absent}`;
  if (SECONDS.test(variable)) return `${NUMBER}|${absent}`;
  if (UPSTREAM_NUMBERS.test(variable)) return `${listOf(`(?:${NUMBER}|-)`)}|${absent}`;
  return Object.hasOwn(FORMS, variable) ? FORMS[variable] : undefined;
}

/** The byte at which a value most likely ends, if there is one. */
function stopAfter({ texts, variables }: LogLayout, index: number): string | undefined {
  const next = variables[index + 1];
  if (texts[index + 1] !== "" || next === undefined)
    return speltBytes(encodeUtf8(texts[index + 1] as string).charAt(0)) || undefined;
  return next === "is_args" ? "?" : /^(?:request_uri|uri|document_uri)$/.test(next) ? "/" : undefined;
}

function isQuoted({ texts }: LogLayout, index: number): boolean {
  return (texts[index + 1] as string).startsWith('"');
}

/** Takes the value to end at the first byte that could end it. */
function quickForm(layout: LogLayout, index: number): string {
  const variable = layout.variables[index] as string;
  const stop = stopAfter(layout, index);
  if (isQuoted(layout, index)) return layout.escaping === "json" ? String.raw`[^"\\]*(?:\\.[^"\\]*)*` : '[^"]*';
  if (Object.hasOwn(USUAL_FORMS, variable) && (stop === undefined || stop === " "))
    return USUAL_FORMS[variable] as string;
  if (stop === undefined) return index === layout.variables.length - 1 ? ".*" : ".*?";
  const isList = variable === "upstream_addr" || variable.endsWith("forwarded_for");
  return isList && (stop === " " || stop === ",") ? `${listOf("[^ ,]+")}|` : `[^${stop}]*`;
}

/** Lets the value hold anything that nginx would not have escaped. */
function thoroughForm(layout: LogLayout, index: number): string {
  const variable = layout.variables[index] as string;
  const isEscaped = layout.escaping !== "none";
  if (isQuoted(layout, index) && isEscaped) return quickForm(layout, index);
  // An IPv6 address has colons of its own.
  if (/^(?:remote|server|realip_remote)_addr$/.test(variable)) return "[^ ]*";
  const anything = layout.escaping === "default" ? '[^"]*?' : ".*?";
  const hasLikelyEnd = layout.texts[index + 1] === "" || /^(?:request|upstream_addr)$|forwarded_for$/.test(variable);
  return hasLikelyEnd ? `${quickForm(layout, index)}|${anything}` : anything;
}

export function patternsOf(layout: LogLayout): string[] {
  const { texts, variables } = layout;
  const patterns = [quickForm, thoroughForm].map((formOf) => {
    const groups = variables.map(
      (variable, index) =>
        `(${fixedForm(variable, layout.escaping) ?? formOf(layout, index)})${spelt(texts[index + 1] as string)}`,
    );
    return String.raw`(?s)^${spelt(texts[0] as string)}${groups.join("")}\z`;
  });
  return [...new Set(patterns)];
}
