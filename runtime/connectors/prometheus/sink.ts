import { SpecError } from "../../api/specs/syntax.js";
import type { SinkOptions, Transport } from "../../api/transport.js";
import type { CurrentTable } from "../../formats/writing/changes.js";
import { metricsReply, type Reply, serveFlowPort, textReply, type WebServer } from "../common/net/web-server.js";
import { DROPPED, droppedFamily, type Exposition, expose } from "./exposition.js";
import { type Layout, layoutOf } from "./layout.js";
import type { PrometheusSpec } from "./spec.js";

const NO_BODY = Buffer.alloc(0);
/** By the port of the spec. The queries of a flow that name one port share its page. */
const pages = new Map<number, MetricsPage>();

/** A scrape reads the query's own table, so the rows that come here are only confirmed. */
export async function openTransport(spec: PrometheusSpec, options: SinkOptions): Promise<Transport> {
  const query = new ServedQuery(spec, options);
  const page = pages.get(spec.port) ?? (await new MetricsPage().open(spec.port, options));
  page.add(query);
  pages.set(spec.port, page);
  return {
    batch: Number.POSITIVE_INFINITY,
    overhead: 0,
    encode: () => NO_BODY,
    connect: async () => ({ open: true, send: async () => {}, close: () => {} }),
    close(): void {
      page.queries.delete(query);
      if (page.queries.size > 0) return;
      pages.delete(spec.port);
      page.close(options);
    },
  };
}

class ServedQuery {
  readonly name: string;
  readonly layout: Layout;
  /** Undefined until the flow has its state. */
  table: CurrentTable | undefined;
  private wasOver = false;

  constructor(
    private readonly spec: PrometheusSpec,
    private readonly options: SinkOptions,
  ) {
    this.name = options.output.name;
    this.layout = layoutOf(spec, options.output);
    void options.started.then(({ tables }) => (this.table = tables?.get(this.name)));
  }

  scrape(): Exposition {
    const { name, spec } = this;
    const exposition = expose(name, this.layout, this.table?.rows() ?? [], spec.maxSeries);
    const { dropped } = exposition;
    if (dropped > 0 && !this.wasOver) {
      this.options.notice(
        `warning: ${dropped} series of ${name} are not served, being over the limit of ${spec.maxSeries} or having another's labels; group by fewer keys, add ORDER BY with LIMIT, or raise maxSeries=`,
      );
    }
    this.wasOver = dropped > 0;
    return exposition;
  }
}

class MetricsPage {
  readonly queries = new Set<ServedQuery>();
  private server: WebServer | undefined;
  private wasScraped = false;

  async open(port: number, { listen, log }: SinkOptions): Promise<this> {
    const route = (path: string): Reply => (path === "/metrics" ? this.reply() : textReply(404, "ask for /metrics"));
    const server = await serveFlowPort(listen, port, route, "the prometheus sink");
    this.server = server;
    log(`serving rows at ${server.url}metrics`);
    if (server.isOpen) log(`warning: anyone who can reach ${server.url} can see those rows; see --allow and --tls-ca`);
    return this;
  }

  add(query: ServedQuery): void {
    const taken = [DROPPED, ...[...this.queries].flatMap(({ layout }) => layout.metrics.map(({ name }) => name))];
    const repeated = query.layout.metrics.find(({ name }) => taken.includes(name));
    if (repeated !== undefined)
      throw new SpecError(
        `prometheus would serve two metrics called ${repeated.name}; rename a column, or give a prefix=`,
      );
    this.queries.add(query);
  }

  close({ log, stop }: SinkOptions): void {
    this.server?.close();
    if (!this.wasScraped && !stop.aborted)
      log("warning: the input ended before its rows were scraped; prometheus is for a live source, such as tail");
  }

  private reply(): Reply {
    const queries = [...this.queries];
    // An empty page would tell Prometheus that every series has gone.
    if (queries.some(({ table }) => table === undefined)) return textReply(503, "the flow is starting");
    this.wasScraped = true;
    const parts = queries.map((query) => ({ name: query.name, ...query.scrape() }));
    const dropped = new Map(parts.map(({ name, dropped }) => [name, dropped]));
    return metricsReply(parts.map(({ text }) => text).join("") + droppedFamily([...dropped]));
  }
}
