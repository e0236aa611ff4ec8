// DuckDB reads what the flows write.
import { join } from "node:path";
import { expect, test } from "vitest";
import { duckdb } from "../../../support/duckdb.js";
import { query } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { ALL_TYPES } from "../../../support/rolled-files.js";

const sinkOf = (name) => `INTO SINK '${name}("out.parquet")'`;

async function written(columns, select, data, format) {
  const flow = await query(columns, select, data, { format });
  expect(flow).toMatchObject({ code: 0, stderr: "" });
  return `'${join(flow.cwd, "out.parquet")}'`;
}

test.each(["text", "files"])("%s writes every type", async (sink) => {
  const select = `SELECT *, CAST(t AS BINARY) AS bytes, NULL AS nothing, id FROM s ${sinkOf(sink)}`;
  const file = await written(ALL_TYPES.columns, select, ALL_TYPES.lines, "EVENT FORMAT 'json'");
  const [described, [first, second, third]] = await duckdb([
    `SELECT column_name || ' ' || column_type FROM (DESCRIBE FROM ${file})`,
    `SELECT COLUMNS(* EXCLUDE (bytes, l))::VARCHAR, decode(bytes) = t, l FROM ${file}`,
  ]);
  expect(described.join(", ")).toBe(
    "id INTEGER, b BOOLEAN, big BIGINT, f FLOAT, d DOUBLE, p DECIMAL(38,3), t VARCHAR, ts TIMESTAMP WITH TIME ZONE, day DATE, " +
      "span VARCHAR, j JSON, l VARCHAR[], ll INTEGER[][], st STRUCT(a INTEGER, __proto__ VARCHAR, inner_list TIMESTAMP WITH TIME ZONE[]), " +
      "m MAP(VARCHAR, DOUBLE), bytes BLOB, nothing VARCHAR, id_2 INTEGER",
  );
  expect(first).toEqual([
    ..."1|true|5|1.5|0.1|12.345|ash|2024-03-01 12:00:00.25+00|2024-02-29|1 day 02:00:00".split("|"),
    ...[
      '{"a":[1,2]}',
      "[[1], [2, 3]]",
      "{'a': 1, '__proto__': x, 'inner_list': ['2024-03-01 12:00:00+00']}",
      "{k=1.5}",
      null,
      "1",
      true,
      ["a", "b"],
    ],
  ]);
  const { t, l } = JSON.parse(ALL_TYPES.lines.split("\n")[1]);
  expect(second).toEqual([
    ...[
      "2",
      "false",
      "-9223372036854775808",
      "nan",
      "-inf",
      "-0.001",
      t,
      "1969-12-31 23:59:59.999999+00",
      "1900-01-01",
      "-1 mons +2 days -00:00:01.5",
    ],
    ...['"text"', "[[], NULL, [NULL]]", "{'a': NULL, '__proto__': NULL, 'inner_list': NULL}", "{}", null, "2", true, l],
  ]);
  expect(third).toEqual(["3", ...times(14, () => null), "3", null, null]);
});

test("a file of several row groups has statistics by which a reader may skip some", async () => {
  const data = times(250_000, (n) => `${n},w${n % 7},${n}.5\n`).join("");
  const file = await written("n INT, word STRING, p PRECISE(1)", `SELECT * FROM s ${sinkOf("text")}`, data);
  const answers = await duckdb([
    `SELECT count(DISTINCT row_group_id)::INT FROM parquet_metadata(${file})`,
    `SELECT count(*)::INT, bool_and(word = 'w' || n % 7 AND p = n + 0.5) FROM ${file}`,
    `SELECT n FROM ${file} WHERE n >= 199999 AND p < 200001 AND word > 'w'`,
  ]);
  expect(answers).toEqual([[[3]], [[250_000, true]], [[199_999], [200_000]]]);
});

test("a decimal of over 38 digits widens its column, and is not cut", async () => {
  const file = await written("p PRECISE(2)", `SELECT p FROM s ${sinkOf("text")}`, `1.5\n-1${"0".repeat(45)}\n`);
  const [precision, [[small], [large]]] = await duckdb([
    `SELECT precision::INT FROM parquet_schema(${file}) WHERE name = 'p'`,
    `FROM ${file}`,
  ]);
  expect([precision, small]).toEqual([[[48]], 1.5]);
  expect(large / -1e45).toBeCloseTo(1, 12);
});

test("zeros keep their signs", async () => {
  const file = await written("d DOUBLE", `SELECT d FROM s ${sinkOf("text")}`, "0\n-0.0\n".repeat(50));
  expect(await duckdb(`SELECT count(*) FILTER (signbit(d))::INT FROM ${file}`)).toEqual([[50]]);
});

test("no rows make a file with the columns", async () => {
  const file = await written("n INT", `SELECT n FROM s ${sinkOf("text")}`, "");
  expect(await duckdb(`SELECT count(n)::INT FROM ${file}`)).toEqual([[0]]);
});

test.each([["--state=state"], ["--input=stdin"]])(
  "with %s, a single file is refused, since a kill would leave it unreadable",
  async (flag) => {
    const flow = await query("n INT", `SELECT n FROM s ${sinkOf("text")}`, "1\n", { args: [flag] });
    expect(flow).toMatchObject({ code: 2, stderr: expect.stringContaining('use files("%F/%H.parquet")') });
  },
);
