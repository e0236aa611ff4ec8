import uPlot from "uplot";
import type { ColumnChart, Points } from "../runtime/engine/metrics/report.js";
import { axes, colour, timeRange } from "./axes.js";
import { breakable, html, type Part, setText } from "./dom.js";
import { formatMoment, formatValue, NOTHING } from "./format.js";
import { runsOf, type TimeAxis } from "./gaps.js";

const HEIGHT = 180;
/** Up to this many, each point has a dot. Beyond that, only those have one whose line is too short to see. */
const MOST_DOTS = 20;
const DOT = 5;

export interface Plotted {
  readonly axis: TimeAxis;
  readonly column: ColumnChart;
}

interface Line {
  readonly label: string;
  readonly points: Points;
  /** The name of its colour. The limits of the band have none. */
  readonly hue?: string;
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

/** `runs` gives those of the line as it is now. */
function seriesOf({ hue }: Line, runs: () => readonly number[][]): uPlot.Series {
  const stroke = colour(hue ?? "band");
  const x = (plot: uPlot, index: number | undefined): number =>
    Math.round(plot.valToPos(plot.data[0][index as number] as number, "x", true));
  const dotted = (plot: uPlot): number[] => {
    const all = runs().flat();
    const isNarrow = (run: readonly number[]): boolean => x(plot, run.at(-1)) - x(plot, run[0]) < DOT * uPlot.pxRatio;
    return all.length <= MOST_DOTS ? all : runs().filter(isNarrow).flat();
  };
  const gaps = (plot: uPlot): uPlot.Series.Gaps =>
    runs()
      .slice(1)
      .map((run, at) => [x(plot, runs()[at]?.at(-1)), x(plot, run[0])]);
  return {
    stroke,
    width: hue ? 1.5 : 0,
    gaps,
    points: { show: true, filter: dotted, size: DOT, width: 0, fill: stroke },
  };
}

function readout(time: number, lines: readonly Line[], index: number): HTMLElement[] {
  const values = lines.map(({ label, points, hue = "band" }) => {
    const point = points[index] ?? null;
    return html("p", {}, legendEntry(label, hue), html("b", {}, point === null ? NOTHING : formatValue(point)));
  });
  return [html("p", "note", formatMoment(time)), ...values];
}

export function columnChart({ column: { column: name } }: Plotted): Part<Plotted> {
  const frame = html("div", { class: "frame", role: "img", "aria-label": `${name} over time` });
  const tip = html("div", "tip");
  const note = html("span", "note");
  let lines: readonly Line[] = [];
  let runs: readonly number[][][] = [];
  let plot: uPlot | undefined;

  function showTip({ cursor: { idx, left = 0 }, data: [times], over }: uPlot): void {
    const time = times[idx ?? -1];
    tip.hidden = time === undefined || left < 0;
    if (time === undefined) return;
    tip.replaceChildren(...readout(time, lines, idx as number));
    const beside = left > over.clientWidth / 2 ? left - tip.offsetWidth - 12 : left + 12;
    const rightmost = frame.clientWidth - over.offsetLeft - tip.offsetWidth - 4;
    tip.style.left = `${Math.max(-over.offsetLeft, Math.min(beside, rightmost))}px`;
  }

  function makePlot(data: uPlot.AlignedData, hasBand: boolean): uPlot {
    const options: uPlot.Options = {
      width: frame.clientWidth,
      height: HEIGHT,
      padding: [8, 30, 0, 0],
      scales: { x: { time: false, range: timeRange } },
      axes: axes(),
      series: [{}, ...lines.map((line, at) => seriesOf(line, () => runs[at] ?? []))],
      bands: hasBand ? [{ series: [1, 3], fill: colour("band") }] : [],
      legend: { show: false },
      cursor: { y: false, drag: { x: false } },
      hooks: { setCursor: [showTip] },
    };
    const made = new uPlot(options, data, frame);
    tip.hidden = true;
    made.over.append(tip);
    return made;
  }

  const huesOf = (each: readonly Line[]): string => each.map(({ hue }) => hue).join();
  new ResizeObserver(() => plot?.setSize({ width: frame.clientWidth, height: HEIGHT })).observe(frame);
  frame.style.height = `${HEIGHT}px`;
  return {
    element: html("figure", {}, html("figcaption", {}, html("b", {}, ...breakable(name)), note), frame),
    update({ axis, column }: Plotted): void {
      const before = huesOf(lines);
      lines = linesOf(column);
      runs = lines.map(({ points }) => runsOf(axis, points));
      setText(note, column.min.every((point) => point === null) ? "no values yet" : "");
      const data = [axis.times, ...lines.map(({ points }) => points)] as unknown as uPlot.AlignedData;
      if (plot !== undefined && huesOf(lines) === before) {
        plot.setData(data);
      } else {
        plot?.destroy();
        plot = makePlot(data, column.groups.length === 0);
      }
    },
  };
}
