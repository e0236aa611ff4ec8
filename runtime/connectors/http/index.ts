// Rows that are posted to a web service.

import type { Connector } from "../../api/connector.js";
import { define, FORMAT, NAMED_TEXT, named, oneOf } from "../../api/specs/calls.js";
import { PARAMETERS, webSink } from "./descriptor.js";
import type { WebSinkSpec } from "./spec.js";

const FORMATTED = { ...PARAMETERS, format: named(FORMAT, undefined) };
const POSTED = {
  ...FORMATTED,
  batch: named(PARAMETERS.batch, undefined),
  bodyColumn: NAMED_TEXT,
  body: named(oneOf(["clickhouse", "elasticsearch", "loki"]), undefined),
  labels: NAMED_TEXT,
};

const loadPlain = (): Promise<typeof import("./sink.js")> => import("./sink.js");

export const webSinks: Connector<never, WebSinkSpec & { readonly kind: "flumeHttp" | "http" }> = {
  sources: {},
  sinks: {
    flumeHttp: webSink(
      define(["flumeHttp"], FORMATTED, "Posts to the HTTP source of a Flume 1.x agent", (values) => ({
        kind: "flumeHttp",
        ...values,
      })),
      loadPlain,
    ),
    http: webSink(
      define(["http"], POSTED, "Posts rows to any web service", (values) => ({
        kind: "http",
        ...values,
        // A store is far faster with large batches.
        batch: values.batch ?? (values.body ? 10_000 : 100),
      })),
      ({ body }) => (body ? import("./stores/index.js") : loadPlain()),
    ),
  },
};
