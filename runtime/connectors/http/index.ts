// Rows that are posted to a web service.

import type { Connector } from "../../api/connector.js";
import { define, FORMAT, NAMED_TEXT, named } from "../../api/specs/calls.js";
import { PARAMETERS, webSink } from "./descriptor.js";
import type { WebSinkSpec } from "./spec.js";

const FORMATTED = { ...PARAMETERS, format: named(FORMAT, undefined) };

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
      define(["http"], { ...FORMATTED, bodyColumn: NAMED_TEXT }, "Posts rows to any web service", (values) => ({
        kind: "http",
        ...values,
      })),
      loadPlain,
    ),
  },
};
