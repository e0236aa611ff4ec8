// Where a stream's events get their times.

import { formatType } from "../../../runtime/core/values/type.js";
import type { Diagnostics } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { Format } from "../../ir/format.js";
import type { Column } from "../../ir/plan.js";
import { EVENT_TIME } from "../../library/formats/index.js";
import { MAX_KEY_DOTS } from "../../library/formats/json.js";
import { fieldsOf } from "../../library/nested.js";
import type { Text } from "../../parse/ast.js";
import { quoteName, quoteString } from "../../parse/words.js";
import { nullable } from "../../types/type.js";
import type { Catalog } from "../catalog.js";
import type { EventTime } from "../relation.js";

const TIME_NAME = /^[@_]?(?:(?:event|log)[_ -]?)?(?:ts|time|time[_ -]?stamp|date[_ -]?time)$/i;

export function checkEventTime(
  properties: ReadonlyMap<string, Text>,
  columns: readonly Column[],
  format: Format | undefined,
  catalog: Catalog,
): EventTime {
  const { diagnostics } = catalog;
  const [named, rule] = [properties.get("timestamp.col"), properties.get(EVENT_TIME)];
  if (rule !== undefined) {
    if (rule.value.toLowerCase() !== "arrival") {
      const message = `${quoteString(EVENT_TIME)} can only be 'arrival'`;
      diagnostics.error("bad-property", rule.span, message, "to go by a column, name it in 'timestamp.col'");
    } else if (named !== undefined) {
      const message = "a stream cannot go by both 'timestamp.col' and the time of arrival";
      diagnostics.error("bad-property", rule.span, message, "remove one of the two");
    }
    return { timeColumn: null, timeRule: "arrival" };
  }
  const field = named !== undefined && format?.name === "json" ? timeFieldNamed(named.value, columns) : undefined;
  if (field !== undefined) return undeclaredTime(field, catalog);
  const own = named === undefined ? columns[format?.timeIndex ?? -1]?.id : checkTimeColumn(named, columns, diagnostics);
  if (own !== undefined) return { timeColumn: own };
  if (format?.timeIndex === columns.length) return undeclaredTime("time", catalog);
  const [likely, ...others] = columns.filter(({ name, type }) => type.kind === "TIMESTAMP" && TIME_NAME.test(name));
  return likely === undefined || others.length > 0
    ? { timeColumn: null }
    : { timeColumn: likely.id, timeRule: "implied" };
}

function undeclaredTime(name: string, catalog: Catalog): EventTime {
  const undeclared = catalog.newColumn(name, nullable("TIMESTAMP"));
  return { timeColumn: undeclared.id, timeRule: "undeclared", undeclared };
}

/** The path to each TIMESTAMP that is within structs alone. */
function timePathsOf({ name, type }: Pick<Column, "name" | "type">): string[] {
  if (type.kind === "TIMESTAMP") return [name];
  return fieldsOf(type)
    .flatMap(timePathsOf)
    .map((path) => `${name}.${path}`);
}

/** Undefined if a column has the name itself. */
function timeFieldNamed(written: string, columns: readonly Column[]): string | undefined {
  const isAlike = (name: string): boolean => name.toLowerCase() === written.toLowerCase();
  if (columns.some(({ name }) => isAlike(name)) || written.split(".").length > MAX_KEY_DOTS + 1) return undefined;
  const paths = columns.flatMap(timePathsOf);
  return paths.includes(written) ? written : paths.find(isAlike);
}

function checkTimeColumn(
  { value, span }: Text,
  columns: readonly Column[],
  diagnostics: Diagnostics,
): number | undefined {
  const column = columns.find(({ name }) => name === value) ?? columns.find(({ name }) => name === value.toLowerCase());
  if (column === undefined) {
    const hint = suggest(
      value,
      columns.map(({ name }) => name),
      "columns",
    );
    return diagnostics.error("unknown-column", span, `the stream has no column ${quoteName(value)}`, hint);
  }
  if (column.type.kind === "TIMESTAMP" || column.type.kind === "DATE") return column.id;
  const message = `'timestamp.col' needs a TIMESTAMP column, but ${quoteName(column.name)} is ${formatType(column.type)}`;
  return diagnostics.error("bad-property", span, message, "declare it as TIMESTAMP");
}
