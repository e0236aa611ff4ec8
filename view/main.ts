import type { FlowList, Report } from "../runtime/engine/metrics/report.js";
import { html, type Part } from "./dom.js";
import { flowList } from "./flow-list.js";
import { flowPage } from "./flow-page.js";
import { masthead } from "./masthead.js";
import { poll } from "./poll.js";

const head = masthead();
const main = html("main");
let list: Part<FlowList> | undefined;
let flow: { readonly started: number; readonly page: Part<Report> } | undefined;

function show(data: Report | FlowList): void {
  if ("flows" in data) {
    flow = undefined;
    list ??= mount(flowList());
    list.update(data);
  } else {
    list = undefined;
    // A flow that was started again at this address may have another query.
    if (flow?.started !== data.started) flow = { started: data.started, page: mount(flowPage(data)) };
    flow.page.update(data);
  }
}

function mount<Data>(part: Part<Data>): Part<Data> {
  main.replaceChildren(part.element);
  return part;
}

document.body.append(head.element, main);
void poll(
  () => !document.hidden && !head.isPaused(),
  (answer) => {
    head.update(answer);
    main.classList.toggle("stale", "reason" in answer);
    if ("data" in answer) show(answer.data);
  },
);
