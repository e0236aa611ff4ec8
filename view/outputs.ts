import type { OutputReport, Report } from "../runtime/engine/metrics/report.js";
import { charts } from "./charts.js";
import { breakable, html, type Part, panel, setText } from "./dom.js";
import { plural } from "./format.js";
import { currentRows, latestRows } from "./rows.js";

/** Shows one output at a time, so that a script with many costs the browser no more. */
export function outputPanel(first: Report): Part<Report> {
  let { outputs } = first;
  let chosen = 0;
  const views: Part<OutputReport>[][] = [];
  const body = html("div", "body");
  const tabs = outputs.map(({ name }, place) => {
    const count = html("span", "note");
    const button = html("button", { type: "button" }, html("span", "name", ...breakable(name)), count);
    button.disabled = outputs.length === 1;
    button.onclick = (): void => {
      chosen = place;
      body.replaceChildren();
      show();
    };
    return { button, count };
  });

  function show(): void {
    for (const [place, { button, count }] of tabs.entries()) {
      button.setAttribute("aria-pressed", String(place === chosen));
      setText(count, plural(outputs[place]?.rows ?? 0, "row"));
    }
    const output = outputs[chosen];
    if (output === undefined) return;
    const parts = views[chosen] ?? [output.current ? currentRows(output.current) : charts(output), latestRows(output)];
    views[chosen] = parts;
    if (!body.hasChildNodes()) body.append(...parts.map(({ element }) => element));
    for (const part of parts) part.update(output);
  }

  const chooser = html("div", "tabs", ...tabs.map(({ button }) => button));
  return {
    element: panel("outputs", tabs.length === 1 ? "Output" : "Outputs", [chooser], body),
    update(report: Report): void {
      outputs = report.outputs;
      show();
    },
  };
}
