// The page of a server's flows. A flow.js does not carry it.
import type { FlowList } from "../runtime/engine/metrics/report.js";
import type { Part } from "./dom.js";
import { flowList } from "./flow-list.js";
import { mount, showEach } from "./page.js";

let list: Part<FlowList> | undefined;

showEach((data) => {
  // A flow has taken over the address.
  if (!("flows" in data)) return location.reload();
  list ??= mount(flowList());
  list.update(data);
});
