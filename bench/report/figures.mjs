// From the saved runs to the figures that are reported.
import { medians } from "../support/statistics.mjs";
import { TASKS } from "../tasks.mjs";

/** GNU time counts in hundredths of a second, so a smaller difference is not known. */
const LEAST_SECONDS = 0.01;

/** Medians, with the time to start taken off. */
function net(runs, starts, records) {
  const [whole, start] = [medians(runs), medians(starts)];
  const [wall, cpu] = ["wall", "cpu"].map((key) => Math.max(LEAST_SECONDS, whole[key] - start[key]));
  const { megabytes } = whole;
  return { wall, cpu, wallRate: records / wall, cpuRate: records / cpu, megabytes, start, rounds: runs.length };
}

export function figuresOf(task, { records, tenthRecords, engines }) {
  const { flow } = engines;
  const writers = Object.values(engines).filter(({ hash }) => hash !== undefined);
  return {
    ...task,
    records,
    rows: writers[0]?.rows,
    isChecked: writers.length > 1 && writers.every(({ hash }) => hash === writers[0].hash),
    isOneRun: new Set(Object.values(engines).map(({ began }) => began)).size === 1,
    engines: Object.fromEntries(
      Object.entries(engines).map(([name, { runs, starts }]) => [name, net(runs, starts, records)]),
    ),
    tenth: flow && net(flow.tenths, flow.starts, tenthRecords),
  };
}

/** A task counts only once the flow's rows have been found equal to another engine's. */
export const checkedFigures = (results) =>
  TASKS.filter(({ name }) => results.tasks[name]?.engines.flow)
    .map((task) => figuresOf(task, results.tasks[task.name]))
    .filter(({ isChecked }) => isChecked);
