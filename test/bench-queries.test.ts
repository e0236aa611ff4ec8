import { expect } from "vitest";
import { ENGINES } from "../bench/engines/index.mjs";
import { sameRows } from "../bench/rows/compare.mjs";
import { TASKS } from "../bench/tasks.mjs";
import { outputOf, smallInputs } from "./support/bench.js";
import { oneIn, sampled } from "./support/long-run.js";

const folder = smallInputs();
/** Between them these read every column that a query uses, and the queries are the same for CSV. */
const AS_JSON = ["q3", "q13", "q20"];
const tasks = TASKS.filter(
  ({ query, format, isRowPattern }) => !isRowPattern && (format !== "json" || AS_JSON.includes(query)),
);

sampled(tasks, oneIn(18))("$name gives the same rows in a flow and in its peers", async (task) => {
  // DuckDB cannot read the Avro file, so the flow over the same bids as CSV stands in.
  const others =
    task.format === "avro"
      ? [outputOf("flow", { ...task, name: "as-csv", format: "csv" }, folder)]
      : ["duckdb", "by-hand"].filter((name) => ENGINES[name].takes(task)).map((name) => outputOf(name, task, folder));
  const outputs = await Promise.all([outputOf("flow", task, folder), ...others]);
  expect(outputs.length).toBeGreaterThan(1);
  expect(() => sameRows(outputs)).not.toThrow();
});
