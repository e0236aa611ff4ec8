import { DuckDBInstance } from "@duckdb/node-api";

function literal(value) {
  if (value === null || value === undefined) return "NULL";
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  const text = Object.is(value, -0) ? "-0" : String(value);
  return `'${text.replaceAll("'", "''").replaceAll("\0", "' || chr(0) || '")}'`;
}

/**
 * Asks a fresh DuckDB, in UTC, and gives an array of values for each row; for an array of queries, that for each.
 * A table is `{ columns: "id INTEGER, name VARCHAR", rows: [[1, "ash"], ...] }`, and each value is cast from its text.
 * BIGINT comes back as a bigint, DECIMAL as a number and TIMESTAMP as a Date: cast to VARCHAR for every digit.
 */
export async function duckdb(queries, tables = {}) {
  const instance = await DuckDBInstance.create(":memory:", { threads: "1", autoinstall_known_extensions: "false" });
  const connection = await instance.connect();
  try {
    await connection.run("SET TimeZone = 'UTC'");
    for (const [name, { columns, rows }] of Object.entries(tables)) {
      await connection.run(`CREATE TABLE ${name} (${columns})`);
      const values = rows.map((row) => `(${row.map(literal).join(", ")})`);
      if (rows.length > 0) await connection.run(`INSERT INTO ${name} VALUES ${values.join(", ")}`);
    }
    const answers = [];
    for (const sql of [queries].flat()) answers.push((await connection.runAndReadAll(sql)).getRowsJS());
    return Array.isArray(queries) ? answers : answers[0];
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
