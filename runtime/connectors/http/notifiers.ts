// The web services that take messages and alerts in a form of their own.

import type { Connector } from "../../api/connector.js";
import { define, named, whole } from "../../api/specs/calls.js";
import { PARAMETERS, webSink } from "./descriptor.js";
import type { WebSinkSpec } from "./spec.js";

export const slack: Connector<never, WebSinkSpec & { readonly kind: "slack" }> = {
  sources: {},
  sinks: {
    slack: webSink(
      define(["slack"], PARAMETERS, "Posts messages to a [Slack](notifying.md#slack) webhook", (values) => ({
        kind: "slack",
        ...values,
      })),
      () => import("./slack.js"),
    ),
  },
};

export const alertmanager: Connector<never, WebSinkSpec & { readonly kind: "alertmanager" }> = {
  sources: {},
  sinks: {
    alertmanager: webSink(
      define(
        ["alertmanager"],
        { ...PARAMETERS, resend: named(whole(1, 3600), undefined) },
        "Sends an alert to [Alertmanager](notifying.md#alertmanager)",
        (values) => ({ kind: "alertmanager", ...values }),
      ),
      () => import("./alertmanager.js"),
    ),
  },
};
