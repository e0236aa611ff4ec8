// A flow's --http.

import type { Reply } from "../../connectors/common/net/web-server.js";
import { metricsReply, serveFlowPort, textReply } from "../../connectors/common/net/web-server.js";
import { FLOW_METRICS, printMetrics } from "../../engine/metrics/metrics.js";
import type { Report } from "../../engine/metrics/report.js";
import type { FlowOptions } from "../../engine/options.js";
import type { HttpAddress } from "../options.js";
import { healthReply, jsonReply, pageReply } from "./replies.js";

export interface LiveView {
  /** What to tell the user. */
  readonly notices: readonly string[];
  close(): void;
}

export async function serveLiveView(
  { host, port }: HttpAddress,
  options: FlowOptions,
  monitor: { report(): Report | string },
): Promise<LiveView> {
  const { url, isOpen, close } = await serveFlowPort({ ...options, bind: host ?? options.bind }, port, (path) =>
    flowReply(path, monitor.report()),
  );
  const warning = `warning: anyone who can reach ${url} can see the query and its rows; see --allow, --tls-ca and --http 127.0.0.1:${port}`;
  return { notices: [`live view at ${url}`, ...(isOpen ? [warning] : [])], close };
}

/** In place of a report, there may be the reason why there is none. */
export function flowReply(path: string, report: Report | string): Reply | undefined {
  if (path === "/") return pageReply();
  if (!["/report.json", "/metrics", "/healthz"].includes(path)) return undefined;
  if (typeof report === "string") return textReply(503, report);
  if (path === "/healthz") return healthReply(report.trouble, report.warnings);
  return path === "/metrics" ? metricsReply(printMetrics(FLOW_METRICS, [[report, {}]])) : jsonReply(report);
}
