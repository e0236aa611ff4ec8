// Rows that are posted to a web service.

import type { Connector, RemoteSinkDescriptor } from "../../api/connector.js";
import type { Parameter, SpecDefinition } from "../../api/specs/calls.js";
import { define, FORMAT, NAMED_TEXT, named, whole } from "../../api/specs/calls.js";
import type { SpecArgument } from "../../api/specs/syntax.js";
import { printCall, SpecError } from "../../api/specs/syntax.js";
import type { SinkOptions, Transport } from "../../api/transport.js";
import { shownUrl } from "../../core/secrets.js";
import type { OutputFormat } from "../../formats/registry.js";
import { isBinary } from "../../formats/registry.js";
import { batchSize, checkTlsPaths, TLS_PATHS, tlsPermissions, variablePermissions } from "../common/net/parameters.js";
import type { Header, WebSinkSpec } from "./spec.js";

const WEB_URL: Parameter<string> = {
  expected: 'an http:// or https:// address, in "double quotes"',
  quoted: true,
  read: (value) =>
    typeof value === "string" && /^https?:\/\//i.test(value) && URL.canParse(value) ? value : undefined,
};
/** A value can hold no line break, and the headers that frame a request are the client's own. */
const HEADER = /^(?!(?:content-length|transfer-encoding|connection):)([\w!#$%&'*+.^`|~-]+):\s*([!-~][ -~]*)$/i;

function headers(example: string): Parameter<Header[] | undefined> {
  const read = (value: SpecArgument): Header[] | undefined => {
    const [, name, text] = HEADER.exec(String(value)) ?? [];
    return name === undefined ? undefined : [[name.toLowerCase(), (text as string).trim()]];
  };
  const expected = `"Name: ${example}", in one line of ASCII, and not about the length or the connection`;
  return named({ expected, repeats: true, read }, undefined);
}

const PARAMETERS = {
  url: WEB_URL,
  batch: batchSize(100),
  authEnv: NAMED_TEXT,
  header: headers("value"),
  headerEnv: headers("VARIABLE"),
  ...TLS_PATHS,
};
const FORMATTED = { ...PARAMETERS, format: named(FORMAT, undefined) };

function check(spec: WebSinkSpec, format: OutputFormat | undefined): void {
  const { kind, url, ca, cert } = spec;
  if (isBinary(format) && kind === "flumeHttp") throw new SpecError("flumeHttp sends text, which cannot be Avro");
  checkTlsPaths(kind, spec);
  if (/^http:/i.test(url) && (ca ?? cert) !== undefined) {
    throw new SpecError(`${kind} has a certificate, but its address is not https://`);
  }
}

function sink<Kind extends WebSinkSpec["kind"]>(
  call: SpecDefinition<WebSinkSpec & { readonly kind: Kind }>,
  load: () => Promise<{ openTransport(spec: WebSinkSpec, options: SinkOptions): Transport }>,
): RemoteSinkDescriptor<WebSinkSpec & { readonly kind: Kind }> {
  return {
    local: false,
    calls: [call],
    describe: ({ kind, url }) => printCall(kind, shownUrl(url)),
    redact: (spec) => ({ ...spec, url: shownUrl(spec.url), header: spec.header?.map(([name]) => [name, "…"]) }),
    holdsSecret: ({ url, header }) => header !== undefined || new URL(url).href !== `${shownUrl(url)}/`,
    permissions: (spec) => [
      { kind: "send" },
      ...variablePermissions(spec.authEnv, ...(spec.headerEnv ?? []).map(([, variable]) => variable)),
      ...tlsPermissions(spec),
    ],
    defaultFormat: () => "json",
    check,
    open: async (spec, options) => (await load()).openTransport(spec, options),
  };
}

const loadPlain = (): Promise<typeof import("./sink.js")> => import("./sink.js");

export const http: Connector<never, WebSinkSpec> = {
  sources: {},
  sinks: {
    flumeHttp: sink(
      define(["flumeHttp"], FORMATTED, "Posts to the HTTP source of a Flume 1.x agent", (values) => ({
        kind: "flumeHttp",
        ...values,
      })),
      loadPlain,
    ),
    http: sink(
      define(["http"], { ...FORMATTED, bodyColumn: NAMED_TEXT }, "Posts rows to any web service", (values) => ({
        kind: "http",
        ...values,
      })),
      loadPlain,
    ),
    slack: sink(
      define(["slack"], PARAMETERS, "Posts messages to a [Slack](notifying.md#slack) webhook", (values) => ({
        kind: "slack",
        ...values,
      })),
      () => import("./slack.js"),
    ),
    alertmanager: sink(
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
