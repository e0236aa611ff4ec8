// The range and the ticks of a chart's two axes.
import { DAY, formatTick, formatTime, HOUR, MINUTE, SECOND } from "./format.js";

/** The least room between two ticks, in pixels. */
const TIME_SPACING = 76;
const VALUE_SPACING = 26;
/** Values that differ by less than this part of their size are drawn level, since their labels would be the same. */
const LEAST_SPREAD = 1e-11;

const multiples = (unit: number, ...counts: number[]): number[] => counts.map((count) => count * unit);
const TIME_STEPS = [
  ...multiples(1, 1, 2, 5, 10, 20, 50, 100, 200, 500),
  ...multiples(SECOND, 1, 2, 5, 10, 15, 30),
  ...multiples(MINUTE, 1, 2, 5, 10, 15, 30),
  ...multiples(HOUR, 1, 2, 3, 6, 12),
  ...Array.from({ length: 24 }, (_, power) => DAY * 2 ** power),
];

export interface Axis {
  /** How many pixels from the low end of the axis a value lies. */
  offsetOf(value: number): number;
  readonly ticks: readonly { readonly value: number; readonly label: string }[];
}

/** Half of the difference, since the whole can overflow. */
const halfSpan = (low: number, high: number): number => high / 2 - low / 2;

function axis(low: number, high: number, pixels: number, step: number, labelOf: (value: number) => string): Axis {
  const first = Math.ceil(low / step);
  // Adding 0 turns -0, which would be labelled with its sign, into 0.
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step + 0);
  return {
    offsetOf: (value) => pixels * (halfSpan(low, value) / halfSpan(low, high)),
    ticks: values.map((value) => ({ value, label: labelOf(value) })),
  };
}

function timeLabel(time: number, step: number): string {
  const [date = "", clock = ""] = formatTime(time).split(" ");
  if (step >= MINUTE) return time % DAY === 0 ? date : clock.slice(0, 5);
  return step >= SECOND ? clock.slice(0, 8) : clock.slice(3);
}

export function timeAxis(times: readonly number[], pixels: number): Axis {
  const [first, last] = [times[0] ?? 0, times.at(-1) ?? 0];
  const [low, high] = first === last ? [first - MINUTE, last + MINUTE] : [first, last];
  const least = ((high - low) * TIME_SPACING) / pixels;
  const step = TIME_STEPS.find((each) => each >= least) ?? least;
  return axis(low, high, pixels, step, (time) => timeLabel(time, step));
}

/** Leaves a margin above and below the values, which does not cross zero. */
function valueRange(min: number, max: number): [low: number, high: number] {
  const size = Math.max(-min, max);
  if (size < 1e-300) return [0, 100];
  const margin = halfSpan(min, max) < size * LEAST_SPREAD ? size : halfSpan(min, max) / 5;
  return [
    Math.max(min - margin, min < 0 ? -Number.MAX_VALUE : 0),
    Math.min(max + margin, max > 0 ? Number.MAX_VALUE : 0),
  ];
}

export function valueAxis(values: readonly number[], pixels: number): Axis {
  if (values.length === 0) return { offsetOf: () => 0, ticks: [] };
  const [low, high] = valueRange(Math.min(...values), Math.max(...values));
  const least = halfSpan(low, high) * ((2 * VALUE_SPACING) / pixels);
  const steps = multiples(10 ** Math.floor(Math.log10(least)), 1, 2, 2.5, 5, 10);
  return axis(low, high, pixels, steps.find((step) => step >= least) ?? least, formatTick);
}
