// The page of one flow.
import type { Report } from "../runtime/engine/metrics/report.js";
import type { Part } from "./dom.js";
import { flowPage } from "./flow-page.js";
import { mount, showEach } from "./page.js";

let flow: { readonly started: number; readonly page: Part<Report> } | undefined;

showEach((data) => {
  // A server has taken over the address.
  if ("flows" in data) return location.reload();
  // A flow that was started again at this address may have another query.
  if (flow?.started !== data.started) flow = { started: data.started, page: mount(flowPage(data)) };
  flow.page.update(data);
});
