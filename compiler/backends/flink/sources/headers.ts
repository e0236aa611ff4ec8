// An event's attributes, time, host and priority, from the headers of its record and of Flume's envelope.

import { CENTURY } from "../../../../runtime/core/calendar/epoch.js";
import { INFO, PRIORITIES } from "../../../../runtime/formats/events/flume-event.js";
import {
  LOG4J_ADDRESS,
  LOG4J_LEVEL,
  LOG4J_LEVELS,
  LOG4J_TIMESTAMP,
  SYSLOG_PRIORITIES,
} from "../../../../runtime/formats/events/flume-headers.js";
import type { Expr } from "../../../ir/plan.js";
import { fromMillis } from "../expressions/time-text.js";
import { choice, type Sql, sql } from "../sql/fragment.js";

/** Gives an attribute's value as bytes. */
export type Attributes = (key: string) => Sql;

function textOf(attributes: Attributes, ...keys: readonly string[]): Sql {
  const values = keys.map(attributes);
  return sql`CAST(${values.length === 1 ? values : sql`COALESCE(${values})`} AS STRING)`;
}

/** NULL if no header gives milliseconds. Other producers than Flume and flows write anything under that name. */
export function headerTime(attributes: Attributes): Sql {
  const digits = sql`REGEXP_SUBSTR(${textOf(attributes, "timestamp", LOG4J_TIMESTAMP)}, ${String.raw`^-?\d+$`})`;
  const count = sql`TRY_CAST(${digits} AS BIGINT)`;
  const isMillis = sql`${count} < ${CENTURY.from} OR ${count} BETWEEN ${CENTURY.to} AND ${1000 * CENTURY.to - 1}`;
  return fromMillis(choice([[isMillis, count]]));
}

function priorityLevel(attributes: Attributes): Sql {
  const pri = sql`UPPER(${textOf(attributes, "pri")})`;
  const severity = textOf(attributes, "Severity");
  const level = sql`TRY_CAST(${textOf(attributes, LOG4J_LEVEL)} AS BIGINT)`;
  return choice(
    [
      ...PRIORITIES.map((word, number) => [sql`${pri} IN (${word}, ${String(number)})`, number] as const),
      ...SYSLOG_PRIORITIES.map((number, written) => [sql`${severity} = ${String(written)}`, number] as const),
      ...[...LOG4J_LEVELS, 0].map((least, number) => [sql`${level} >= ${least}`, number] as const),
    ],
    INFO,
  );
}

/** `attributes` is undefined for a file. */
export function eventProperty(property: Expr, attributes: Attributes | undefined): Sql {
  if (property.kind === "attribute") return attributes?.(property.name) ?? sql`CAST(NULL AS BYTES)`;
  const name = "name" in property ? property.name : "";
  if (name === "host") {
    return attributes
      ? sql`COALESCE(${textOf(attributes, "host", LOG4J_ADDRESS)}, 'localhost')`
      : sql`CAST('localhost' AS STRING)`;
  }
  const level = attributes ? priorityLevel(attributes) : sql`CAST(${INFO} AS INT)`;
  return name === "priority" ? sql`ELT(${level} + 1, ${PRIORITIES})` : level;
}
