// What the page of a flow and the page of a server's flows have in common.
import type { FlowList, Report } from "../runtime/engine/metrics/report.js";
import { html, type Part } from "./dom.js";
import { masthead } from "./masthead.js";
import { poll } from "./poll.js";

const main = html("main");

export function mount<Data>(part: Part<Data>): Part<Data> {
  main.replaceChildren(part.element);
  return part;
}

export function showEach(show: (data: Report | FlowList) => void): void {
  const head = masthead();
  document.body.append(head.element, main);
  void poll(
    () => !document.hidden && !head.isPaused(),
    (answer) => {
      head.update(answer);
      main.classList.toggle("stale", "reason" in answer);
      if ("data" in answer) show(answer.data);
    },
  );
}
