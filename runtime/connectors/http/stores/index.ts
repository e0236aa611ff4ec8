// The requests that ClickHouse, Elasticsearch and Loki take.

import type { SinkOptions, Transport } from "../../../api/transport.js";
import type { WebSinkSpec } from "../spec.js";
import { clickHouseTransport } from "./clickhouse.js";
import { elasticsearchTransport } from "./elasticsearch.js";
import { checkStore } from "./fit.js";
import { lokiTransport } from "./loki.js";

const STORES = { clickhouse: clickHouseTransport, elasticsearch: elasticsearchTransport, loki: lokiTransport };

export function openTransport(sink: WebSinkSpec, options: SinkOptions): Transport {
  checkStore(sink, options.output);
  return STORES[sink.body as keyof typeof STORES](sink, options);
}
