// Times are plain numbers to uPlot, since its own time axis is in the browser's zone.
import type uPlot from "uplot";
import { DAY, formatTick, formatTime, HOUR, MINUTE, SECOND } from "./format.js";

const FONT = "11px Inter, system-ui, sans-serif";
const multiples = (unit: number, ...counts: number[]): number[] => counts.map((count) => count * unit);
const TIME_STEPS = [
  ...multiples(1, 1, 2, 5, 10, 20, 50, 100, 200, 500),
  ...multiples(SECOND, 1, 2, 5, 10, 15, 30),
  ...multiples(MINUTE, 1, 2, 5, 10, 15, 30),
  ...multiples(HOUR, 1, 2, 3, 6, 12),
  ...Array.from({ length: 24 }, (_, power) => DAY * 2 ** power),
];

/** A canvas cannot use the style sheet's variables, and they change with the scheme. */
export function colour(name: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

function timeLabel(time: number, step: number): string {
  const [date = "", clock = ""] = formatTime(time).split(" ");
  if (step >= MINUTE) return time % DAY === 0 ? date : clock.slice(0, 5);
  return step >= SECOND ? clock.slice(0, 8) : clock.slice(3);
}

export function axes(): uPlot.Axis[] {
  const common = { font: FONT, stroke: colour("muted"), ticks: { show: false }, gap: 6 };
  return [
    {
      ...common,
      grid: { show: false },
      size: 22,
      space: 76,
      incrs: TIME_STEPS,
      values: (_plot, times, _axis, _space, step) => times.map((time) => timeLabel(time, step)),
    },
    {
      ...common,
      grid: { stroke: colour("line"), width: 1 },
      space: 26,
      size: (_plot, labels) => 10 + 7 * Math.max(3, ...(labels ?? []).map(({ length }) => length)),
      values: (_plot, values) => values.map(formatTick),
    },
  ];
}

/** Left to itself, uPlot puts a lone point on an axis that begins in 1970. */
export function timeRange({ data: [times] }: uPlot): uPlot.Range.MinMax {
  const [first, last] = [times[0] ?? 0, times[times.length - 1] ?? 0];
  return first === last ? [first - MINUTE, last + MINUTE] : [first, last];
}
