// A flow's --http.

import { allowList } from "../../connectors/common/net/access.js";
import { readCredentials } from "../../connectors/common/net/credentials.js";
import { FLOW_METRICS, printMetrics } from "../../engine/metrics/metrics.js";
import type { Report } from "../../engine/metrics/report.js";
import type { FlowOptions } from "../../engine/options.js";
import type { HttpAddress } from "../options.js";
import type { Reply } from "./replies.js";
import { healthReply, jsonReply, metricsReply, pageReply, textReply } from "./replies.js";
import { serveWeb } from "./web-server.js";

export interface LiveView {
  /** What to tell the user. */
  readonly notices: readonly string[];
  close(): void;
}

export async function serveLiveView(
  { host, port }: HttpAddress,
  { bind, allow, tls }: FlowOptions,
  monitor: { report(): Report | string },
): Promise<LiveView> {
  const access = {
    bind: host ?? bind,
    port,
    allows: allowList(allow),
    tls: tls && { ...readCredentials(tls), requestCert: tls.ca !== undefined },
  };
  const { url, loopback, close } = await serveWeb(access, (path) => flowReply(path, monitor.report()));
  const isOpen = !loopback && access.allows === undefined && tls?.ca === undefined;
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
