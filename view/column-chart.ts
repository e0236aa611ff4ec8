import type { ColumnChart } from "../runtime/engine/metrics/report.js";
import { breakable, html, type Part, setText } from "./dom.js";
import { formatMoment, formatValue, NOTHING } from "./format.js";
import type { TimeAxis } from "./gaps.js";
import { drawPlot, HEIGHT, type Line, type PlotArea } from "./plot.js";

/** Between the pointer and the readout, in pixels. */
const TIP_GAP = 12;

export interface Plotted {
  readonly axis: TimeAxis;
  readonly column: ColumnChart;
}

export function linesOf({ groups, mean, min, max }: ColumnChart): Line[] {
  if (groups.length > 0) return groups.map(({ label, mean }, at) => ({ label, points: mean, hue: `hue${at}` }));
  return [
    { label: "max", points: max },
    { label: "mean", points: mean, hue: "hue0" },
    { label: "min", points: min },
  ];
}

export function legendEntry(label: string, hue: string): HTMLElement {
  const swatch = html("span", "swatch");
  swatch.style.background = `var(--${hue})`;
  return html("span", "entry", swatch, html("span", {}, ...breakable(label)));
}

function readout(time: number, lines: readonly Line[], index: number): HTMLElement[] {
  const values = lines.map(({ label, points, hue = "band" }) => {
    const point = points[index] ?? null;
    return html("p", {}, legendEntry(label, hue), html("b", {}, point === null ? NOTHING : formatValue(point)));
  });
  return [html("p", "note", formatMoment(time)), ...values];
}

function setPixels({ style }: HTMLElement, lengths: Readonly<Record<string, number>>): void {
  for (const [name, pixels] of Object.entries(lengths)) style.setProperty(name, `${pixels}px`);
}

/** A dot on each line that has a value at this index. */
function markers({ x, y, left, top }: PlotArea, lines: readonly Line[], index: number): HTMLElement[] {
  return lines.flatMap(({ points, hue = "band" }) => {
    const point = points[index] ?? null;
    if (point === null) return [];
    const marker = html("div", "marker");
    marker.style.background = `var(--${hue})`;
    setPixels(marker, { left: x(index) - left, top: y(point) - top });
    return marker;
  });
}

export function columnChart(first: Plotted): Part<Plotted> {
  const name = first.column.column;
  const [canvas, overlay, note] = [html("canvas"), html("div", "plot-area"), html("span", "note")];
  const frame = html("div", { class: "frame", role: "img", "aria-label": `${name} over time` }, canvas, overlay);
  let plotted = first;
  let area: PlotArea | undefined;
  /** From the left of the plot area, while the pointer is over it. */
  let pointer: number | undefined;

  function showCursor(): void {
    overlay.replaceChildren();
    const { times } = plotted.axis;
    if (pointer === undefined || area === undefined || times.length === 0) return;
    const { x, left, width } = area;
    const target = left + pointer;
    const distances = times.map((_, index) => Math.abs(x(index) - target));
    const nearest = distances.indexOf(Math.min(...distances));
    const lines = linesOf(plotted.column);
    const rule = html("div", "rule");
    const tip = html("div", "tip", ...readout(times[nearest] as number, lines, nearest));
    overlay.append(rule, ...markers(area, lines, nearest), tip);
    const beside = pointer > width / 2 ? pointer - tip.offsetWidth - TIP_GAP : pointer + TIP_GAP;
    const rightmost = frame.clientWidth - left - tip.offsetWidth - 4;
    setPixels(rule, { left: Math.round(pointer) });
    setPixels(tip, { left: Math.max(-left, Math.min(beside, rightmost)) });
  }

  function draw(): void {
    area = drawPlot(canvas, frame.clientWidth, plotted.axis, linesOf(plotted.column));
    const { left, top, width, height } = area;
    setPixels(canvas, { width: frame.clientWidth, height: HEIGHT });
    setPixels(overlay, { left, top, width, height });
    showCursor();
  }

  overlay.onmousemove = ({ offsetX }): void => {
    pointer = offsetX;
    showCursor();
  };
  overlay.onmouseleave = (): void => {
    pointer = undefined;
    showCursor();
  };
  new ResizeObserver(draw).observe(frame);
  setPixels(frame, { height: HEIGHT });
  return {
    element: html("figure", {}, html("figcaption", {}, html("b", {}, ...breakable(name)), note), frame),
    update(next: Plotted): void {
      plotted = next;
      setText(note, next.column.min.every((point) => point === null) ? "no values yet" : "");
      draw();
    },
  };
}
