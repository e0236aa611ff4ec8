// Finds the sink's table, or makes it, and pairs its columns with the query's.

import { printableLine } from "../../core/printable.js";
import type { ChangeSchema } from "../../formats/writing/changes.js";
import type { OutputDefinition } from "../../formats/writing/row-writer.js";
import { distinctNames } from "../../formats/writing/row-writer.js";
import type { TableName } from "./names.js";
import { columnName, folded, qualified, quoted } from "./names.js";
import { Misconfigured, messageOf, type Session, sqlStateOf } from "./session.js";
import type { Spelling } from "./types.js";
import { postgresType, spellingOf } from "./types.js";

/** The first version in which a unique constraint can take NULLs for equal. */
const NULLS_NOT_DISTINCT_VERSION = 150_000;
/** The codes with which the slower of two flows is told that the other has just made the table. */
const MADE_MEANWHILE = ["42P07", "23505", "42710"];

export interface TargetColumn {
  /** Quoted. */
  readonly name: string;
  /** Its place among the output's columns. */
  readonly place: number;
  /** The type with no length or scale, to which a cast cuts nothing off, and the type as the column stores it. */
  readonly type: string;
  readonly storedType: string;
  readonly spell: Spelling;
}

export interface Target {
  /** Quoted, with its schema. */
  readonly name: string;
  readonly schema: string;
  readonly columns: readonly TargetColumn[];
  /** COPY cannot write a view, or a table whose rows have a policy. */
  readonly takesCopy: boolean;
}

type CatalogRow = [schema: string, name: string, type: string, storedType: string, isRequired: boolean];

const COLUMNS = `
  SELECT n.nspname, a.attname, format_type(a.atttypid, -1), format_type(a.atttypid, a.atttypmod),
    a.attnotnull AND NOT a.atthasdef AND a.attidentity = '' AND NOT c.relhastriggers
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace JOIN pg_attribute a ON a.attrelid = c.oid
  WHERE c.oid = to_regclass($1) AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`;

/** The table has the rows that EMIT CHANGES describes, and so not its `_op`. An alert's notices are rows themselves. */
export function changesOf({ changes }: OutputDefinition): ChangeSchema | undefined {
  return changes?.kind === "changes" ? changes : undefined;
}

export async function createIfMissing(
  session: Session,
  name: string,
  definition: () => Promise<string> | string,
): Promise<void> {
  // CREATE TABLE IF NOT EXISTS needs the right to create even when there is nothing to do.
  if ((await session.rows("SELECT 1 WHERE to_regclass($1) IS NOT NULL", name)).length > 0) return;
  const statement = `CREATE TABLE ${name} (${await definition()})`;
  await session.rows(statement).catch((error) => {
    const state = sqlStateOf(error) ?? "";
    if (MADE_MEANWHILE.includes(state)) return;
    throw /^(?:42|3F|54)/.test(state)
      ? new Misconfigured(`${messageOf(error)}. The flow needs this table: ${printableLine(statement)}`)
      : error;
  });
}

export async function openTarget(session: Session, table: TableName, output: OutputDefinition): Promise<Target> {
  const first = changesOf(output)?.leading ?? 0;
  const own = output.columns.slice(first);
  const wanted = namesFor(own.map(({ name }) => name));
  await createIfMissing(session, qualified(table), async () => {
    const columns = own.map(({ type }, at) => `${quoted(wanted[at] as string)} ${postgresType(type)}`);
    const key = (changesOf(output)?.key ?? []).map((place) => place - first);
    if (key.length === 0) return columns.join(", ");
    const mayBeNull = key.some((at) => own[at]?.type.nullable);
    const [[version] = [0]] = await session.rows<[number]>("SELECT current_setting('server_version_num')::int");
    const unique = version >= NULLS_NOT_DISTINCT_VERSION ? "UNIQUE NULLS NOT DISTINCT" : "UNIQUE";
    return `${columns.join(", ")}, ${mayBeNull ? unique : "PRIMARY KEY"} (${key.map((at) => quoted(wanted[at] as string)).join(", ")})`;
  });

  const found = await session.rows<CatalogRow>(COLUMNS, qualified(table));
  const unused = new Set(found);
  const columns = own.map(({ name, type }, at): TargetColumn => {
    const candidates = [...unused];
    const row =
      candidates.find(([, each]) => each === name) ??
      candidates.find(([, each]) => folded(each) === folded(wanted[at] as string));
    if (row === undefined) {
      const hint = `ALTER TABLE ${qualified(table)} ADD ${quoted(wanted[at] as string)} ${postgresType(type)}`;
      const names = found.map(([, each]) => each).join(", ");
      throw new Misconfigured(
        printableLine(
          `the table has no column ${name}, only ${names}. Name the query's column with AS, or run ${hint}`,
        ),
      );
    }
    unused.delete(row);
    return {
      name: quoted(row[1]),
      place: first + at,
      type: row[2],
      storedType: row[3],
      spell: spellingOf(type, row[2]),
    };
  });
  const required = [...unused].find(([, , , , isRequired]) => isRequired);
  if (required !== undefined)
    throw new Misconfigured(
      printableLine(`the table's column ${required[1]} is NOT NULL and has no default, and the query does not give it`),
    );
  const kind = "SELECT relkind <> 'v' AND NOT relrowsecurity FROM pg_class WHERE oid = to_regclass($1)";
  const [[takesCopy] = [false]] = await session.rows<[boolean]>(kind, qualified(table));
  const [schema] = found[0] as CatalogRow;
  return { name: qualified({ ...table, schema }), schema, columns, takesCopy };
}

/** A plain name is in lower case, so that it needs no quotes in PostgreSQL. */
function namesFor(names: readonly string[]): string[] {
  const plain = names.map((name) => (/^\w+$/.test(name) ? folded(name) : name));
  const cut = plain.map((name) => columnName(name));
  return distinctNames(
    cut.map((name) => (cut.indexOf(name) === cut.lastIndexOf(name) ? name : columnName(name, "_1000".length))),
  );
}
