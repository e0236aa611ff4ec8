import type { Beat } from "../runtime/engine/metrics/report.js";
import { html, type Part, setText, svg } from "./dom.js";
import { formatRate, NOTHING } from "./format.js";

/** Batches and windows come in bursts, so one second says little. */
const BEATS_AVERAGED = 10;

function sparkline(): Part<readonly number[]> {
  const [area, line] = [svg("path", "area"), svg("path", "line")];
  const frame = { class: "sparkline", viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" };
  return {
    element: svg("svg", frame, area, line),
    update(values: readonly number[]): void {
      const drawn = values.length === 1 ? [...values, ...values] : values;
      const top = Math.max(...drawn) || 1;
      const points = drawn.map((value, at) => `${(100 * at) / (drawn.length - 1)} ${100 - (100 * value) / top}`);
      line.setAttribute("d", points.length === 0 ? "" : `M${points.join(" ")}`);
      area.setAttribute("d", `M0 100 ${points.join(" ")} 100 100`);
    },
  };
}

/** The present rate, beside a line of the last two minutes. */
export function rate(figure: "eventsPerSecond" | "rowsPerSecond"): Part<readonly Beat[]> {
  const number = html("span", { title: `The mean of the last ${BEATS_AVERAGED} seconds` });
  const history = sparkline();
  return {
    element: html("span", "rate", number, history.element),
    update(beats: readonly Beat[]): void {
      const values = beats.map((beat) => beat[figure]);
      const recent = values.slice(-BEATS_AVERAGED);
      const sum = recent.reduce((total, value) => total + value, 0);
      setText(number, recent.length === 0 ? NOTHING : formatRate(sum / recent.length));
      history.update(values);
    },
  };
}
