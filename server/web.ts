// The list of flows, their live views, and their metrics.
import type { IncomingMessage } from "node:http";
import { type Family, FLOW_METRICS, printMetrics } from "../runtime/monitor/metrics.js";
import { healthReply, jsonReply, metricsReply, pageReply, type Reply, textReply } from "../runtime/monitor/replies.js";
import type { FlowList, Report, Summary } from "../runtime/monitor/report.js";
import { flowReply } from "../runtime/monitor/serve.js";
import { serveWeb, type WebServer } from "../runtime/monitor/web-server.js";
import type { Environment } from "./environment/environment.js";
import type { Flow } from "./flows/flow.js";
import type { Gate } from "./gate.js";

export const SERVER_METRICS: readonly Family<Environment>[] = [
  { name: "flumebase_flows", help: "Flows that the server has", samples: ({ flows }) => [[flows.running.size]] },
  ofEachFlow("flumebase_flow_up", "1 if the flow's process is running, else 0", ({ trouble }) =>
    Number(trouble === null),
  ),
  ofEachFlow(
    "flumebase_flow_restarts_total",
    "How often it has been started again after a fault",
    ({ restarts }) => restarts,
  ),
  ofEachFlow("flumebase_flow_backlog_bytes", "What waits for it in spools", ({ backlog }) => backlog),
  ofEachFlow("flumebase_flow_watchers", "Sessions that watch it", ({ watchers }) => watchers.count),
];

function ofEachFlow(name: string, help: string, value: (flow: Flow) => number): Family<Environment> {
  return {
    name,
    help,
    samples: ({ flows }) => [...flows.running.values()].map((flow) => [value(flow), { flow: flow.id }]),
  };
}

export function serveFlows(gate: Gate, port: number, environment: Environment): Promise<WebServer> {
  return serveWeb({ bind: gate.bind, port, tls: gate.tls }, (path, request) => {
    // A load balancer has no token, and learns nothing.
    if (path === "/healthz") return healthReply(null);
    if (gate.admits(request.socket, tokenOf(request))) return replyTo(path, environment);
    return textReply(401, `this server demands ${gate.demands}`, { "www-authenticate": 'Basic realm="flumebase"' });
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
  if (path === "/") return pageReply();
  if (path === "/report.json") return jsonReply(await listOf(environment));
  if (path === "/metrics") return metricsReply(await metricsOf(environment));
  const [, id, rest] = /^\/flows\/(\d{1,15})(\/.*)?$/.exec(path) ?? [];
  if (id === undefined) return undefined;
  if (rest === undefined) return textReply(308, "moved", { location: `${id}/` });
  const flow = environment.flows.running.get(Number(id));
  if (flow === undefined) return textReply(404, `flow ${id} is not running`);
  const report = rest === "/" ? "" : await flow.report();
  return flowReply(rest, typeof report === "string" ? report : { ...report, title: titleOf(flow, environment) });
}

function titleOf({ id, definition }: Flow, { definitions }: Environment): string {
  const name = definitions.nameOf(definition);
  return name === undefined ? `flow ${id}` : `flow ${id}: ${name}`;
}

function summaryOf({ title, script, steps, outputs, ...summary }: Report): Summary {
  return summary;
}

async function listOf(environment: Environment): Promise<FlowList> {
  const flows = environment.list().map(async ({ id, name = null, query }) => {
    const flow = environment.flows.find(id);
    const report = await flow.report();
    const state =
      typeof report === "string"
        ? { trouble: report, summary: null }
        : { trouble: report.trouble, summary: summaryOf(report) };
    return { id, name, query, watchers: flow.watchers.count, ...state };
  });
  return { flows: await Promise.all(flows), now: Date.now() };
}

async function metricsOf(environment: Environment): Promise<string> {
  const flows = [...environment.flows.running.values()];
  const reports = await Promise.all(flows.map((flow) => flow.report()));
  const subjects = flows.flatMap(({ id }, index) => {
    const report = reports[index] as Report | string;
    return typeof report === "string" ? [] : [[report, { flow: id }] as const];
  });
  return printMetrics(SERVER_METRICS, [[environment, {}]]) + printMetrics(FLOW_METRICS, subjects);
}
