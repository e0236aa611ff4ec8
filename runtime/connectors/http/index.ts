// Rows that are posted to a web service.

import type { Connector, RemoteSinkDescriptor } from "../../api/connector.js";
import type { Parameter } from "../../api/specs/calls.js";
import { define, FORMAT, NAMED_TEXT, named } from "../../api/specs/calls.js";
import { printCall, SpecError } from "../../api/specs/syntax.js";
import { shownUrl } from "../../core/secrets.js";
import type { OutputFormat } from "../../formats/registry.js";
import { isBinary } from "../../formats/registry.js";
import { batchSize, checkTlsPaths, TLS_PATHS, tlsPermissions, variablePermissions } from "../common/net/parameters.js";
import type { HttpSinkSpec } from "./spec.js";

const WEB_URL: Parameter<string> = {
  expected: 'an http:// or https:// address, in "double quotes"',
  quoted: true,
  read: (value) =>
    typeof value === "string" && /^https?:\/\//i.test(value) && URL.canParse(value) ? value : undefined,
};
const PARAMETERS = {
  url: WEB_URL,
  format: named(FORMAT, undefined),
  batch: batchSize(100),
  authEnv: NAMED_TEXT,
  ...TLS_PATHS,
};

function check(spec: HttpSinkSpec, format: OutputFormat | undefined): void {
  const { kind, url, ca, cert } = spec;
  if (isBinary(format) && kind === "flumeHttp") throw new SpecError("flumeHttp sends text, which cannot be Avro");
  checkTlsPaths(kind, spec);
  if (/^http:/i.test(url) && (ca ?? cert) !== undefined) {
    throw new SpecError(`${kind} has a certificate, but its address is not https://`);
  }
}

function sink<Kind extends HttpSinkSpec["kind"]>(
  kind: Kind,
  help: string,
): RemoteSinkDescriptor<HttpSinkSpec & { readonly kind: Kind }> {
  return {
    local: false,
    calls: [define([kind], PARAMETERS, help, (values) => ({ kind, ...values }))],
    describe: ({ url }) => printCall(kind, shownUrl(url)),
    redact: (spec) => ({ ...spec, url: shownUrl(spec.url) }),
    holdsSecret: ({ url }) => new URL(url).href !== `${shownUrl(url)}/`,
    permissions: (spec) => [{ kind: "send" }, ...variablePermissions(spec.authEnv), ...tlsPermissions(spec)],
    defaultFormat: () => "json",
    check,
    open: async (spec, bodies, timeoutMillis) => (await import("./sink.js")).httpTransport(spec, bodies, timeoutMillis),
  };
}

export const http: Connector<never, HttpSinkSpec> = {
  sources: {},
  sinks: {
    flumeHttp: sink("flumeHttp", "Posts to the HTTP source of a Flume 1.x agent"),
    http: sink("http", "Posts rows to any web service"),
  },
};
