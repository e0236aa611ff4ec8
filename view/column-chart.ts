import uPlot from "uplot";
import type { ColumnChart, Points } from "../runtime/monitor/report.js";
import { axes, colour, timeRange } from "./axes.js";
import { html, type Part, setText } from "./dom.js";
import { formatTime, formatValue, NOTHING } from "./format.js";

const HEIGHT = 180;
/** Up to this many, each point has a dot, so that a lone one shows. */
const MOST_DOTS = 20;

export interface Plotted {
  readonly times: readonly number[];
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
  return html("span", "entry", swatch, label);
}

function seriesOf({ hue }: Line): uPlot.Series {
  const stroke = colour(hue ?? "band");
  const isSparse = (plot: uPlot, series: number): boolean =>
    (plot.data[series] as Points).filter((point) => point !== null).length <= MOST_DOTS;
  return { stroke, width: hue ? 1.5 : 0, spanGaps: true, points: { show: isSparse, size: 5, width: 0, fill: stroke } };
}

function readout(time: number, lines: readonly Line[], index: number): HTMLElement[] {
  const values = lines.map(({ label, points, hue = "band" }) => {
    const point = points[index] ?? null;
    return html("p", {}, legendEntry(label, hue), html("b", {}, point === null ? NOTHING : formatValue(point)));
  });
  return [html("p", "note", `${formatTime(time).replace(/\.000$/, "")} UTC`), ...values];
}

export function columnChart({ column: { column: name } }: Plotted): Part<Plotted> {
  const frame = html("div", { class: "frame", role: "img", "aria-label": `${name} over time` });
  const tip = html("div", "tip");
  const note = html("span", "note");
  let lines: readonly Line[] = [];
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
      series: [{}, ...lines.map(seriesOf)],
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
    element: html("figure", {}, html("figcaption", {}, html("b", {}, name), note), frame),
    update({ times, column }: Plotted): void {
      const before = huesOf(lines);
      lines = linesOf(column);
      setText(note, column.min.every((point) => point === null) ? "no values yet" : "");
      const data = [times, ...lines.map(({ points }) => points)] as unknown as uPlot.AlignedData;
      if (plot !== undefined && huesOf(lines) === before) {
        plot.setData(data);
      } else {
        plot?.destroy();
        plot = makePlot(data, column.groups.length === 0);
      }
    },
  };
}
