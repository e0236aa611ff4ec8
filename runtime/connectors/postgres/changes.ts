// Applies a batch of EMIT CHANGES to a table. The rows go as one parameter: a JSON array of arrays of texts.
// No statement relies on a constraint of the table's, since a key may be NULL, and a table may have been made by hand.

import type { Value } from "../../core/values/type.js";
import type { ChangeSchema } from "../../formats/writing/changes.js";
import { copyRows } from "./copy.js";
import type { Session } from "./session.js";
import type { Target, TargetColumn } from "./table.js";

type Cells = (string | null)[];

export async function applyChanges(
  session: Session,
  target: Target,
  key: ChangeSchema["key"],
  rows: readonly (readonly Value[])[],
): Promise<void> {
  const changes = rows.map((values) => ({
    isDelete: values[0] === "delete",
    values,
    cells: target.columns.map(({ place, spell }) =>
      values[place] === null ? null : spell(values[place] as Value).toWellFormed(),
    ),
  }));
  if (key === null) return applyCounts(session, target, changes);
  const keyAt = key.map((place) => target.columns.findIndex((column) => column.place === place));
  // Only a key's last change matters.
  const last = [
    ...new Map(changes.map((change) => [JSON.stringify(keyAt.map((at) => change.cells[at])), change])).values(),
  ];
  for (const isDelete of [true, false]) {
    const chosen = last.filter((change) => change.isDelete === isDelete).map(({ cells }) => cells);
    for (const group of byNulls(chosen, keyAt)) {
      const same = sameRow(target, keyAt, group[0] as Cells);
      const statement = isDelete
        ? `DELETE FROM ${target.name} t USING given s WHERE ${same}`
        : upsert(target, keyAt, same);
      await session.rows(`${GIVEN}${isDelete ? " " : ", "}${statement}`, JSON.stringify(group));
    }
  }
}

const GIVEN = "WITH given AS (SELECT r, n FROM jsonb_array_elements($1::jsonb) WITH ORDINALITY AS s (r, n))";

function upsert({ name, columns }: Target, keyAt: readonly number[], same: string): string {
  const values = columns.map(({ type }, at) => `(s.r->>${at})::${type}`);
  const settings = columns.flatMap((column, at) => (keyAt.includes(at) ? [] : `${column.name} = ${values[at]}`));
  const found =
    settings.length === 0
      ? `SELECT s.n FROM ${name} t, given s WHERE ${same}`
      : `UPDATE ${name} t SET ${settings.join(", ")} FROM given s WHERE ${same} RETURNING s.n`;
  return `found AS (${found}) INSERT INTO ${name} (${columns.map((column) => column.name)})
    SELECT ${values.join(", ")} FROM given s WHERE s.n NOT IN (SELECT n FROM found) ORDER BY s.n`;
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
  for (const group of byNulls(removed, all)) {
    const copies = `SELECT t.tableoid, t.ctid, row_number() OVER (PARTITION BY s.n) <= (s.r->>${all.length})::int AS goes
      FROM ${target.name} t, given s WHERE ${sameRow(target, all, group[0] as Cells)}`;
    const statement = `DELETE FROM ${target.name} t USING (${copies}) c WHERE c.goes AND t.tableoid = c.tableoid AND t.ctid = c.ctid`;
    await session.rows(`${GIVEN} ${statement}`, JSON.stringify(group));
  }
  const added = [...sums.values()].flatMap(({ count, values }) => Array.from({ length: count }, () => values));
  if (added.length > 0) await copyRows(session, target, added);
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
