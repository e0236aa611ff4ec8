// What the terminal shows.
import { ENGINES } from "../engines/index.mjs";

export const whole = (number) => Math.round(number).toLocaleString("en-US");
export const thousands = (rate) => whole(rate / 1000);

export function resultOf({ value, unit, worst, misses, tasks }) {
  const figure = `${value.toFixed(value < 100 ? 2 : 0)} ${unit}`;
  if (!(tasks > 1)) return figure;
  if (worst === undefined) return `${figure}, over ${tasks} tasks`;
  return `${figure} at worst (${worst}); met by ${tasks - misses.length} of ${tasks}`;
}

export function targetLine(target) {
  const { met, label, limit, misses = [] } = target;
  const line = `${met ? "met   " : "MISSED"}  ${label} (${limit}): ${resultOf(target)}`;
  return misses.length > 1 ? `${line}\n          ${misses.join(" ")}` : line;
}

export function taskLines({ records, rows, isChecked, engines, tenth }) {
  const line = (title, { wall, cpu, wallRate, cpuRate, megabytes, start }) =>
    [
      `  ${title.padEnd(14)}`,
      `wall ${wall.toFixed(2).padStart(6)} s ${thousands(wallRate).padStart(6)}k/s`,
      `CPU ${cpu.toFixed(2).padStart(6)} s ${thousands(cpuRate).padStart(6)}k/s`,
      `${whole(megabytes).padStart(5)} MB`,
      `start-up ${start.wall.toFixed(2)} s (${start.cpu.toFixed(2)} CPU)`,
    ].join("  ");
  const check = isChecked
    ? `${whole(rows)} equal rows`
    : "no other engine has checked the rows, so this does not count";
  return [
    `  ${whole(records)} events; ${check}`,
    ...Object.entries(ENGINES).flatMap(([name, { title }]) => (engines[name] ? [line(title, engines[name])] : [])),
    ...(tenth ? [line("Flow, a tenth", tenth)] : []),
  ].join("\n");
}
