// The targets against the other engines.
import { geometricMean } from "../support/statistics.mjs";
import { atLeast, atMost, over, SAME, under } from "../support/targets.mjs";

/** What "level" allows. */
const LEVEL = 1.1;

/** A target that every task must meet. It has the worst task's value, and names the tasks that miss it. */
function onEvery(tasks, bound, label, ratio, limit, unit = "times") {
  if (tasks.length === 0) return [];
  const each = tasks.map((task) => ({ ...bound(label, ratio(task), limit, unit), name: task.name }));
  const worst = each.toSorted((a, b) => a.value - b.value).at(bound === over ? 0 : -1);
  const misses = each.filter(({ met }) => !met).map(({ name }) => name);
  return [{ ...worst, worst: worst.name, misses, tasks: tasks.length }];
}

export function peerTargets(figures) {
  const beside = (peer, ...formats) =>
    figures.filter(({ engines, format }) => engines[peer] && (formats.length === 0 || formats.includes(format)));
  const against =
    (peer, key) =>
    ({ engines }) =>
      engines.flow[key] / engines[peer][key];
  const [flink, lead] = [beside("flink"), against("flink", "cpuRate")];
  const mean = atLeast("Events a CPU second against Flink, geometric mean", geometricMean(flink.map(lead)), 5, "times");
  const duckdb = against("duckdb", "wall");
  return [
    ...(flink.length > 0 ? [{ ...mean, tasks: flink.length }] : []),
    ...onEvery(flink, over, "Events a CPU second against Flink", lead, 1),
    ...onEvery(flink, atMost, "Peak memory against Flink", against("flink", "megabytes"), 0.2),
    ...onEvery(beside("duckdb", "csv", "hits"), under, "Wall time against DuckDB, delimited", duckdb, 1),
    ...onEvery(beside("duckdb", "json", "regex"), atMost, "Wall time against DuckDB, JSON and regex", duckdb, LEVEL),
    ...onEvery(beside("by-hand"), atMost, "Wall time against `by-hand.mjs`", against("by-hand", "wall"), 1.1),
    ...onEvery(
      figures,
      atMost,
      "Ten times the input: time an event",
      ({ tenth, engines }) => tenth.wallRate / engines.flow.wallRate,
      SAME,
    ),
    ...onEvery(
      figures,
      atMost,
      "Ten times the input: peak memory",
      ({ tenth, engines }) => engines.flow.megabytes / tenth.megabytes,
      SAME,
    ),
    ...onEvery(
      figures.filter(({ query }) => query === "filter"),
      atMost,
      "Peak memory of `filter.sql`",
      ({ engines }) => engines.flow.megabytes,
      120,
      "MB",
    ),
  ];
}
