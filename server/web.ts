// The list of flows, their live views, and their metrics.
import type { IncomingMessage } from "node:http";
import {
  metricsReply,
  type Reply,
  serveWeb,
  textReply,
  type WebServer,
} from "../runtime/connectors/common/net/web-server.js";
import { printableLine } from "../runtime/core/printable.js";
import { type Family, FLOW_METRICS, HEALTH_METRIC, printMetrics } from "../runtime/engine/metrics/metrics.js";
import type { FlowList, ListedFlow, Report, Summary } from "../runtime/engine/metrics/report.js";
import { LIST_PAGE } from "../runtime/node/live-view/page.js";
import { healthReply, jsonReply, pageReply } from "../runtime/node/live-view/replies.js";
import { flowReply } from "../runtime/node/live-view/serve.js";
import type { AccessControl } from "./access-control.js";
import type { FailedFlow } from "./environment/catalog-file.js";
import type { Environment } from "./environment/environment.js";
import { describeFailure } from "./flows/failures.js";
import type { Flow } from "./flows/flow.js";

export const SERVER_METRICS: readonly Family<Environment>[] = [
  { name: "flumebase_flows", help: "Flows that the server has", samples: ({ flows }) => [[flows.running.size]] },
  ofEachFlow(
    "flumebase_flow_up",
    "1 if the flow's process is running, else 0",
    ({ trouble }) => Number(trouble === null),
    () => 0,
  ),
  {
    name: "flumebase_flow_failed",
    help: "1 for each flow that has failed for good, with its reason as a label",
    samples: ({ flows }) => flows.failed.all.map(({ id, reason }) => [1, { flow: id, reason: printableLine(reason) }]),
  },
  ofEachFlow(
    "flumebase_flow_restarts_total",
    "How often it has been started again after a fault",
    restartsOf,
    restartsOf,
  ),
  ofEachFlow("flumebase_flow_backlog_bytes", "What waits for it in spools", ({ backlog }) => backlog),
  ofEachFlow("flumebase_flow_watchers", "Sessions that watch it", ({ watchers }) => watchers.count),
];

function restartsOf({ restarts }: Flow | FailedFlow): number {
  return restarts;
}

function ofEachFlow(
  name: string,
  help: string,
  value: (flow: Flow) => number,
  ofFailed?: (flow: FailedFlow) => number,
): Family<Environment> {
  return {
    name,
    help,
    samples: ({ flows }) => [
      ...[...flows.running.values()].map((flow) => [value(flow), { flow: flow.id }] as const),
      ...flows.failed.all.map((flow) => [ofFailed?.(flow), { flow: flow.id }] as const),
    ],
  };
}

export function serveFlows(access: AccessControl, port: number, environment: Environment): Promise<WebServer> {
  return serveWeb({ bind: access.bind, port, tls: access.tls }, (path, request) => {
    // A load balancer has no token, and learns nothing.
    if (path === "/healthz") return healthReply(null);
    if (access.admits(request.socket, tokenOf(request))) return replyTo(path, environment);
    return textReply(401, `this server demands ${access.demands}`, { "www-authenticate": 'Basic realm="flumebase"' });
  });
}

/** A bearer's, or the password of any user. */
function tokenOf({ headers }: IncomingMessage): string | undefined {
  const [, scheme = "", value] = /^(bearer|basic) +(.*)$/i.exec(headers.authorization ?? "") ?? [];
  if (value === undefined || scheme.toLowerCase() === "bearer") return value;
  return Buffer.from(value, "base64")
    .toString()
    .replace(/^[^:]*:/, "");
}

async function replyTo(path: string, environment: Environment): Promise<Reply | undefined> {
  if (path === "/") return pageReply(LIST_PAGE);
  if (path === "/report.json") return jsonReply(await listOf(environment));
  if (path === "/metrics") return metricsReply(await metricsOf(environment));
  const [, id, rest] = /^\/flows\/(\d{1,15})(\/.*)?$/.exec(path) ?? [];
  if (id === undefined) return undefined;
  if (rest === undefined) return textReply(308, "moved", { location: `${id}/` });
  const failed = environment.flows.failed.get(Number(id));
  if (failed !== undefined) return flowReply(rest, `flow ${id} ${describeFailure(failed)}`);
  const flow = environment.flows.running.get(Number(id));
  if (flow === undefined) return textReply(404, `flow ${id} is not running`);
  const report = rest === "/" ? "" : await reportOf(flow, environment);
  return flowReply(rest, typeof report === "string" ? report : { ...report, title: titleOf(flow, environment) });
}

/** Only the server knows that a flow gets no rows because the one that it reads is down. */
async function reportOf(flow: Flow, { flows }: Environment): Promise<Report | string> {
  const report = await flow.report();
  const read = flow.definition.inputs.flatMap(({ definition }) => flows.running.get(definition?.flow ?? 0) ?? []);
  const down = read.find(({ trouble }) => trouble !== null);
  if (typeof report === "string" || down === undefined) return report;
  return { ...report, trouble: report.trouble ?? `flow ${down.id}, which it reads, is not running` };
}

function titleOf({ id, definition }: Flow, { definitions }: Environment): string {
  const name = definitions.nameOf(definition);
  return name === undefined ? `flow ${id}` : `flow ${id}: ${name}`;
}

function summaryOf({ title, script, steps, outputs, messages, ...summary }: Report): Summary {
  return summary;
}

function firingIn({ outputs }: Report): number {
  return outputs.reduce((sum, { current }) => sum + (current?.kind === "alert" ? current.rowCount : 0), 0);
}

async function listOf(environment: Environment): Promise<FlowList> {
  const flows = environment.list().map(async ({ id, name = null, query }) => {
    const flow = environment.flows.find(id);
    const report = await reportOf(flow, environment);
    const state =
      typeof report === "string"
        ? { trouble: report, summary: null, firing: 0 }
        : { trouble: report.trouble, summary: summaryOf(report), firing: firingIn(report) };
    return { id, name, query, watchers: flow.watchers.count, restarts: flow.restarts, failedAt: null, ...state };
  });
  const failed = environment.flows.failed.all.map(
    ({ name = null, reason, ...rest }): ListedFlow => ({
      ...rest,
      name,
      watchers: 0,
      firing: 0,
      trouble: reason,
      summary: null,
    }),
  );
  return { flows: [...(await Promise.all(flows)), ...failed].sort((a, b) => a.id - b.id), now: Date.now() };
}

async function metricsOf(environment: Environment): Promise<string> {
  const { running, failed } = environment.flows;
  const asked = [...running.values()].map(
    async (flow) => [await reportOf(flow, environment), { flow: flow.id }] as const,
  );
  const all = [...failed.all.map(({ id, reason }) => [reason, { flow: id }] as const), ...(await Promise.all(asked))];
  const reports = all.flatMap(([report, labels]) => (typeof report === "string" ? [] : [[report, labels] as const]));
  const healths = all.map(
    ([report, labels]) => [typeof report === "string" ? { trouble: report } : report, labels] as const,
  );
  return (
    printMetrics(SERVER_METRICS, [[environment, {}]]) +
    printMetrics([HEALTH_METRIC], healths) +
    printMetrics(
      FLOW_METRICS.filter((family) => family !== HEALTH_METRIC),
      reports,
    )
  );
}
