// The tables for docs/performance.md.
import { ENGINES } from "../engines/index.mjs";
import { median } from "../support/statistics.mjs";
import { resultOf, thousands, whole } from "./text.mjs";

const RIVALS = ["flow", "flink", "duckdb"];

const table = (header, rows) =>
  [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

function speedTable(figures) {
  const groups = [
    ["CPU", RIVALS, ({ cpuRate }) => thousands(cpuRate)],
    ["Wall", [...RIVALS, "bytes"], ({ wallRate }) => thousands(wallRate)],
    ["MB", RIVALS, ({ megabytes }) => whole(megabytes)],
  ];
  const header = groups.flatMap(([group, names]) =>
    names.map((name, index) => (index === 0 ? `${group}: ` : "") + ENGINES[name].title),
  );
  const rows = figures.map(({ query, title, engines }) => [
    `${query} ${title}`,
    ...groups.flatMap(([, names, show]) => names.map((name) => (engines[name] ? show(engines[name]) : ""))),
  ]);
  return table(["Query", ...header], rows);
}

function byHandTable(figures) {
  const cell = ({ wall, cpu, megabytes }) => `${wall.toFixed(2)} s, ${cpu.toFixed(2)} s, ${whole(megabytes)} MB`;
  const rows = figures.map(({ query, engines }) => [query, cell(engines.flow), cell(engines["by-hand"])]);
  return table(["Query", "Flow: wall, CPU, memory", "By hand"], rows);
}

function startUpTable(figures) {
  const rows = Object.entries(ENGINES).flatMap(([name, { title }]) => {
    const measured = figures.flatMap(({ engines }) => engines[name] ?? []);
    if (measured.length === 0) return [];
    const [wall, cpu, megabytes] = ["wall", "cpu", "megabytes"].map((key) =>
      median(measured.map(({ start }) => start[key])),
    );
    const rounds = Math.min(...measured.map(({ rounds }) => rounds));
    return [[title, `${wall.toFixed(2)} s`, `${cpu.toFixed(2)} s`, `${whole(megabytes)} MB`, rounds]];
  });
  return table(["Engine", "Start-up: wall", "CPU", "Memory", "Rounds of each query"], rows);
}

export function markdown({ events, machine }, figures, targets, caveats) {
  const section = (title, render, keep) => (figures.some(keep) ? [`### ${title}`, render(figures.filter(keep))] : []);
  const verdicts = targets.map((target) => [
    target.label,
    target.limit,
    resultOf(target),
    target.met ? "Yes" : "**No**",
  ]);
  const blocks = [
    `${whole(events)} events; ${machine}.`,
    ...caveats,
    table(["Target", "Limit", "Result", "Met"], verdicts),
    "CPU and Wall are thousands of events a second, after start-up. MB is peak memory.",
    ...section("Nexmark as CSV", speedTable, ({ format }) => format === "csv"),
    ...section("Nexmark as JSON Lines", speedTable, ({ format }) => format === "json"),
    ...section("Other inputs", speedTable, ({ format }) => format !== "csv" && format !== "json"),
    ...section("Beside `by-hand.mjs`", byHandTable, ({ engines }) => engines["by-hand"]),
    ...section("Start-up, as the median over the queries", startUpTable, () => true),
  ];
  return `${blocks.join("\n\n")}\n`;
}
