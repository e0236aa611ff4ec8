// Where a stream's events get their times.

import { formatType } from "../../runtime/core/values/type.js";
import type { Diagnostics } from "../diagnostics/diagnostic.js";
import { suggest } from "../diagnostics/suggest.js";
import type { Format } from "../ir/format.js";
import type { Column } from "../ir/plan.js";
import { EVENT_TIME } from "../library/formats/index.js";
import type { Text } from "../parse/ast.js";
import { quoteName, quoteString } from "../parse/words.js";
import { nullable } from "../types/type.js";
import type { Catalog } from "./catalog.js";
import type { EventTime } from "./relation.js";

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
  const own = named === undefined ? columns[format?.timeIndex ?? -1]?.id : checkTimeColumn(named, columns, diagnostics);
  if (own !== undefined) return { timeColumn: own };
  if (format?.timeIndex === columns.length) {
    const undeclared = catalog.newColumn("time", nullable("TIMESTAMP"));
    return { timeColumn: undeclared.id, timeRule: "undeclared", undeclared };
  }
  const [likely, ...others] = columns.filter(({ name, type }) => type.kind === "TIMESTAMP" && TIME_NAME.test(name));
  return likely === undefined || others.length > 0
    ? { timeColumn: null }
    : { timeColumn: likely.id, timeRule: "implied" };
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
  if (column.type.kind === "TIMESTAMP") return column.id;
  const message = `'timestamp.col' needs a TIMESTAMP column, but ${quoteName(column.name)} is ${formatType(column.type)}`;
  return diagnostics.error("bad-property", span, message, "declare it as TIMESTAMP");
}
