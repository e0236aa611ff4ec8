// The statements that add rows to a table, and apply EMIT CHANGES to it. The rows go as one parameter: a JSON array of arrays of texts.
// No statement relies on a constraint of the table's, since a key may be NULL, and a table may have been made by hand.

import type { Value } from "../../core/values/type.js";
import type { ChangeSchema } from "../../formats/writing/changes.js";
import { copyRows } from "./copy.js";
import type { Session } from "./session.js";
import type { Target, TargetColumn } from "./table.js";

type Cells = (string | null)[];

function cellsOf({ columns }: Target, values: readonly Value[]): Cells {
  return columns.map(({ place, spell }) =>
    values[place] === null ? null : spell(values[place] as Value).toWellFormed(),
  );
}

export async function addRows(session: Session, target: Target, rows: readonly (readonly Value[])[]): Promise<void> {
  if (target.takesCopy) return copyRows(session, target, rows);
  await session.rows(
    `${GIVEN} ${insertion(target)} ORDER BY s.n`,
    JSON.stringify(rows.map((values) => cellsOf(target, values))),
  );
}

/** Runs each kind of statement that the rows will need, with none, so that the server says now what it would refuse. */
export async function tryStatements(
  session: Session,
  target: Target,
  changes: ChangeSchema | undefined,
): Promise<void> {
  await addRows(session, target, []);
  if (changes === undefined) return;
  const places = changes.key === null ? target.columns.map((_, at) => at) : placesOf(target, changes.key);
  const same = sameRow(target, places, []);
  const statements =
    changes.key === null ? [removal(target, same)] : [deletion(target, same), upsert(target, places, same)];
  for (const statement of statements) await session.rows(statement, "[]");
}

function placesOf({ columns }: Target, key: readonly number[]): number[] {
  return key.map((place) => columns.findIndex((column) => column.place === place));
}

export async function applyChanges(
  session: Session,
  target: Target,
  key: ChangeSchema["key"],
  rows: readonly (readonly Value[])[],
): Promise<void> {
  const changes = rows.map((values) => ({
    isDelete: values[0] === "delete",
    values,
    cells: cellsOf(target, values),
  }));
  if (key === null) return applyCounts(session, target, changes);
  const keyAt = placesOf(target, key);
  // Only a key's last change matters.
  const last = [
    ...new Map(changes.map((change) => [JSON.stringify(keyAt.map((at) => change.cells[at])), change])).values(),
  ];
  for (const isDelete of [true, false]) {
    const chosen = last.filter((change) => change.isDelete === isDelete).map(({ cells }) => cells);
    for (const group of byNulls(chosen, keyAt)) {
      const same = sameRow(target, keyAt, group[0] as Cells);
      await session.rows(isDelete ? deletion(target, same) : upsert(target, keyAt, same), JSON.stringify(group));
    }
  }
}

const GIVEN = "WITH given AS (SELECT r, n FROM jsonb_array_elements($1::jsonb) WITH ORDINALITY AS s (r, n))";

const cellAt = ({ type }: TargetColumn, at: number): string => `(s.r->>${at})::${type}`;

/** As with COPY, a value that the query gives takes the place of an identity's. */
function insertion({ name, columns }: Target): string {
  return `INSERT INTO ${name} (${columns.map((column) => column.name)}) OVERRIDING SYSTEM VALUE SELECT ${columns.map(cellAt)} FROM given s`;
}

function deletion({ name }: Target, same: string): string {
  return `${GIVEN} DELETE FROM ${name} t USING given s WHERE ${same}`;
}

function upsert(target: Target, keyAt: readonly number[], same: string): string {
  const { name, columns } = target;
  const settings = columns.flatMap((column, at) =>
    keyAt.includes(at) ? [] : `${column.name} = ${cellAt(column, at)}`,
  );
  const found =
    settings.length === 0
      ? `SELECT s.n FROM ${name} t, given s WHERE ${same}`
      : `UPDATE ${name} t SET ${settings.join(", ")} FROM given s WHERE ${same} RETURNING s.n`;
  return `${GIVEN}, found AS (${found}) ${insertion(target)} WHERE s.n NOT IN (SELECT n FROM found) ORDER BY s.n`;
}

/** Deletes as many copies of each row as its last cell says. */
function removal({ name, columns }: Target, same: string): string {
  const copies = `SELECT t.tableoid, t.ctid, row_number() OVER (PARTITION BY s.n) <= (s.r->>${columns.length})::int AS goes
    FROM ${name} t, given s WHERE ${same}`;
  return `${GIVEN} DELETE FROM ${name} t USING (${copies}) c WHERE c.goes AND t.tableoid = c.tableoid AND t.ctid = c.ctid`;
}

/** With no key, rows may repeat, and a delete takes one copy away. */
async function applyCounts(
  session: Session,
  target: Target,
  changes: readonly { isDelete: boolean; values: readonly Value[]; cells: Cells }[],
): Promise<void> {
  const sums = new Map<string, { count: number; values: readonly Value[]; cells: Cells }>();
  for (const { isDelete, values, cells } of changes) {
    const text = JSON.stringify(cells);
    sums.set(text, { count: (sums.get(text)?.count ?? 0) + (isDelete ? -1 : 1), values, cells });
  }
  const all = target.columns.map((_, at) => at);
  const removed = [...sums.values()].flatMap(({ count, cells }) => (count < 0 ? [[...cells, String(-count)]] : []));
  for (const group of byNulls(removed, all))
    await session.rows(removal(target, sameRow(target, all, group[0] as Cells)), JSON.stringify(group));
  const added = [...sums.values()].flatMap(({ count, values }) => Array.from({ length: count }, () => values));
  if (added.length > 0) await addRows(session, target, added);
}

/** IS NOT DISTINCT FROM can use no index, so the rows that have their NULLs in the same places get a statement of their own. */
function byNulls(rows: readonly Cells[], places: readonly number[]): Cells[][] {
  const groups = new Map<string, Cells[]>();
  for (const cells of rows) {
    const nulls = places.filter((at) => cells[at] === null).join();
    if (groups.get(nulls)?.push(cells) === undefined) groups.set(nulls, [cells]);
  }
  return [...groups.values()];
}

/** A value is compared as the column would have stored it. The type json has no equality, and jsonb has. */
function sameRow({ columns }: Target, places: readonly number[], example: Cells): string {
  const conditions = places.map((at) => {
    const { name, storedType } = columns[at] as TargetColumn;
    if (example[at] === null) return `t.${name} IS NULL`;
    return storedType === "json"
      ? `t.${name}::jsonb = (s.r->>${at})::jsonb`
      : `t.${name} = (s.r->>${at})::${storedType}`;
  });
  return conditions.join(" AND ") || "true";
}
