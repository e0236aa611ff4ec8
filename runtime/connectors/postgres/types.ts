// Our types as PostgreSQL's, and our values as the text that it reads.

import { SECOND } from "../../core/calendar/civil.js";
import { dateToText } from "../../core/values/date.js";
import type { Interval } from "../../core/values/interval.js";
import { intervalParts } from "../../core/values/interval.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import { timestampToIso } from "../../core/values/timestamp.js";
import { scalarText, valueToJson } from "../../core/values/to-json.js";
import type { Type, TypeKind, Value } from "../../core/values/type.js";

const NAMES: Readonly<Record<Exclude<TypeKind, "LIST">, string>> = {
  BOOLEAN: "boolean",
  INT: "integer",
  BIGINT: "bigint",
  FLOAT: "real",
  DOUBLE: "double precision",
  PRECISE: "numeric",
  STRING: "text",
  NULL: "text",
  BINARY: "bytea",
  TIMESTAMP: "timestamptz",
  DATE: "date",
  INTERVAL: "interval",
  JSON: "jsonb",
  STRUCT: "jsonb",
  MAP: "jsonb",
};

/** An array's inner arrays must all have one length, so a list of lists is JSON. */
export function postgresType(type: Type): string {
  if (type.kind !== "LIST") return NAMES[type.kind];
  const element = postgresType(type.element);
  return type.element.kind === "LIST" || element === "jsonb" ? "jsonb" : `${element}[]`;
}

/** Takes a value that is not NULL. */
export type Spelling = (value: Value) => string;

/** `target` is the type of the table's column, as `format_type` gives it. */
export function spellingOf(type: Type, target: string): Spelling {
  if (type.kind === "LIST" && target.endsWith("[]")) {
    const spell = spellingOf(type.element, target.slice(0, -2));
    const item = (value: Value): string => (value === null ? "NULL" : `"${spell(value).replace(/["\\]/g, "\\$&")}"`);
    return (items) => `{${(items as readonly Value[]).map(item)}}`;
  }
  // A string is taken to hold JSON already, as a quoted constant is in SQL.
  if (type.kind === "STRING") return (text) => text as string;
  if (/^jsonb?$/.test(target) || type.kind === "LIST" || NAMES[type.kind] === "jsonb")
    return (value) => valueToJson(value, type);
  switch (type.kind) {
    case "INT":
    case "BIGINT":
      return String;
    case "BINARY":
      return (bytes) => `\\x${Buffer.from(bytes as string, "latin1").toString("hex")}`;
    case "TIMESTAMP":
      return timeSpelling();
    case "DATE":
      return (days) => withEra(dateToText(days as number));
    case "INTERVAL":
      return (value) => intervalSpelling(value as Interval);
    default:
      return (value) => scalarText(value, type);
  }
}

/** Times come in order, and `toISOString` would take longer than all else that is done for a row. */
function timeSpelling(): Spelling {
  let [second, start] = [Number.NaN, ""];
  return (time) => {
    if (typeof time !== "number" || time < 0 || time >= 1e14) return withEra(timestampToIso(time as Timestamp));
    const millis = time % SECOND;
    if (time - millis !== second) [second, start] = [time - millis, timestampToIso(time).slice(0, -"000Z".length)];
    return `${start}${String(SECOND + millis).slice(1)}Z`;
  };
}

/** ISO 8601 has a sign before a long year, and a year 0. */
function withEra(iso: string): string {
  const [, year = "", rest] = /^([+-]?\d+)(.*)$/.exec(iso) ?? [];
  const padded = (number: number): string => String(number).padStart(4, "0");
  return Number(year) > 0 ? padded(Number(year)) + rest : `${padded(1 - Number(year))}${rest} BC`;
}

/** Each part has a sign of its own, so that the server's IntervalStyle does not matter. */
function intervalSpelling(interval: Interval): string {
  const [months, days, millis, nanos] = intervalParts(interval);
  const signed = (count: number): string => (count < 0 ? String(count) : `+${count}`);
  return `${signed(months)} months ${signed(days)} days ${signed(millis)} milliseconds ${signed(Math.round(nanos / 1000))} microseconds`;
}
