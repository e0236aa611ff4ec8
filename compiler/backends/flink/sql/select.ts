import { all, clauses, type Sql, sql } from "./fragment.js";
import { layOut } from "./layout.js";

const ONE_LINE = 110;

export interface SelectParts {
  readonly items: readonly Sql[];
  /** A table, and then each join. */
  readonly from: readonly Sql[];
  readonly where?: readonly Sql[];
  readonly groupBy?: readonly Sql[];
  readonly having?: readonly Sql[];
  readonly window?: Sql;
  /** With its LIMIT. */
  readonly orderBy?: Sql;
}

export function aliased(value: Sql, alias: Sql): Sql {
  return value.text === alias.text || value.text.endsWith(`.${alias.text}`) ? value : sql`${value} AS ${alias}`;
}

export function distinct(values: readonly Sql[]): Sql[] {
  return [...new Map(values.map((value) => [value.text, value])).values()];
}

/** The window specification inside OVER (...). */
export function frameOf(keys: readonly Sql[], order: Sql, extent: Sql): Sql {
  return clauses([...(keys.length === 0 ? [] : [sql`PARTITION BY ${distinct(keys)}`]), sql`ORDER BY ${order}`, extent]);
}

export function selectText({
  items,
  from,
  where = [],
  groupBy = [],
  having = [],
  window,
  orderBy,
}: SelectParts): string {
  const list = sql`${items}`.text;
  const clause = (word: string, { text }: Sql): string => `${word} ${layOut(text, 2)}`;
  return [
    list.length <= ONE_LINE ? `SELECT ${list || "TRUE AS `present`"}` : `SELECT\n${itemLines(items)}`,
    ...from.map((part, index) => clause(index === 0 ? "FROM" : " ", part)),
    ...(where.length > 0 ? [clause("WHERE", all(where))] : []),
    ...(groupBy.length > 0 ? [clause("GROUP BY", sql`${groupBy}`)] : []),
    ...(having.length > 0 ? [clause("HAVING", all(having))] : []),
    ...(window === undefined ? [] : [clause("WINDOW", window)]),
    ...(orderBy === undefined ? [] : [clause("ORDER BY", orderBy)]),
  ].join("\n");
}

export function itemLines(items: readonly Sql[]): string {
  return items.map(({ text }) => `  ${layOut(text, 2)}`).join(",\n");
}
