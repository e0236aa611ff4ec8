import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { runner, writeScript } from "../../bench/engines/flink/index.mjs";
import { sameRows } from "../../bench/rows/compare.mjs";
import { TASKS } from "../../bench/tasks.mjs";
import { outputOf, smallInputs } from "../support/bench.js";

const folder = smallInputs();
const tasks = TASKS.filter(({ query, format }) => format !== "json" || query === "q3" || query === "q20");
const pathOf = (task) => join(folder, `${task.name}.flink`);

// One JVM runs them all, since starting takes far longer than a query.
beforeAll(() => {
  const [java, ...args] = runner();
  execFileSync(java, [...args, ...tasks.map((task) => writeScript(task, pathOf(task)))], { cwd: folder });
});

test.each(tasks)("$name gives the same rows in a flow and in Flink", async (task) => {
  const outputs = [await outputOf("flow", task, folder), { name: "flink", path: pathOf(task) }];
  expect(() => sameRows(outputs)).not.toThrow();
});
