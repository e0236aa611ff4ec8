// Draws lines over time on a canvas. Every flow carries this page, and uPlot would add 21 KB to it, compressed.
import type { Points } from "../runtime/engine/metrics/report.js";
import { timeAxis, valueAxis } from "./axes.js";
import { runsOf, type TimeAxis } from "./gaps.js";

export const HEIGHT = 180;
const MARGINS = { top: 8, right: 30, bottom: 22 };
const FONT = "11px Inter, system-ui, sans-serif";
const LABEL_GAP = 6;
/** Up to this many, each point has a dot. Beyond that, only those have one whose line is too short to see. */
const MOST_DOTS = 20;
const DOT = 5;

export interface Line {
  readonly label: string;
  readonly points: Points;
  /** The name of its colour. The two limits of the band have none. */
  readonly hue?: string;
}

/** The part of the canvas that lies within the axes. `x` and `y` give places on the canvas, in CSS pixels. */
export interface PlotArea {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  x(index: number): number;
  y(value: number): number;
}

type Pen = CanvasRenderingContext2D;

/** A canvas cannot use the style sheet's variables, and they change with the scheme. */
function setColour(pen: Pen, name: string): void {
  pen.fillStyle = getComputedStyle(document.body).getPropertyValue(`--${name}`);
  pen.strokeStyle = pen.fillStyle;
}

function drawAxes(pen: Pen, canvasWidth: number, times: readonly number[], values: readonly number[]): PlotArea {
  const { top } = MARGINS;
  const height = HEIGHT - top - MARGINS.bottom;
  const vertical = valueAxis(values, height);
  const left = 10 + 7 * Math.max(3, ...vertical.ticks.map(({ label }) => label.length));
  const width = Math.max(1, canvasWidth - left - MARGINS.right);
  const horizontal = timeAxis(times, width);
  const y = (value: number): number => top + height - vertical.offsetOf(value);

  setColour(pen, "line");
  for (const { value } of vertical.ticks) pen.fillRect(left, Math.round(y(value)), width, 1);
  setColour(pen, "muted");
  Object.assign(pen, { font: FONT, textAlign: "right", textBaseline: "middle" });
  for (const { value, label } of vertical.ticks) pen.fillText(label, left - LABEL_GAP, Math.round(y(value)));
  Object.assign(pen, { textAlign: "center", textBaseline: "top" });
  for (const { value, label } of horizontal.ticks) {
    pen.fillText(label, Math.round(left + horizontal.offsetOf(value)), top + height + LABEL_GAP);
  }
  return { left, top, width, height, y, x: (index) => left + horizontal.offsetOf(times[index] as number) };
}

function trace(pen: Pen, { x, y }: PlotArea, points: Points, run: readonly number[]): void {
  for (const index of run) pen.lineTo(x(index), y(points[index] as number));
}

function drawBand(pen: Pen, area: PlotArea, axis: TimeAxis, upper: Points, lower: Points): void {
  setColour(pen, "band");
  for (const run of runsOf(axis, upper)) {
    pen.beginPath();
    trace(pen, area, upper, run);
    trace(pen, area, lower, run.toReversed());
    pen.fill();
  }
}

function drawLine(pen: Pen, area: PlotArea, axis: TimeAxis, { points, hue }: Line): void {
  const { x, y } = area;
  const runs = runsOf(axis, points);
  setColour(pen, hue ?? "band");
  Object.assign(pen, { lineWidth: 1.5, lineJoin: "round" });
  for (const run of hue === undefined ? [] : runs) {
    pen.beginPath();
    trace(pen, area, points, run);
    pen.stroke();
  }
  const isNarrow = (run: readonly number[]): boolean => x(run.at(-1) as number) - x(run[0] as number) < DOT;
  for (const index of (runs.flat().length <= MOST_DOTS ? runs : runs.filter(isNarrow)).flat()) {
    pen.beginPath();
    pen.arc(x(index), y(points[index] as number), DOT / 2, 0, 2 * Math.PI);
    pen.fill();
  }
}

export function drawPlot(canvas: HTMLCanvasElement, width: number, axis: TimeAxis, lines: readonly Line[]): PlotArea {
  // Setting its size also clears the canvas.
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(HEIGHT * devicePixelRatio);
  const pen = canvas.getContext("2d") as Pen;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const values = lines.flatMap(({ points }) => points.filter((point) => point !== null));
  const area = drawAxes(pen, width, axis.times, values);
  const [upper, lower] = lines.filter(({ hue }) => hue === undefined);
  if (upper !== undefined && lower !== undefined) drawBand(pen, area, axis, upper.points, lower.points);
  for (const line of lines) drawLine(pen, area, axis, line);
  return area;
}
