// What the sinks that post to a web service have in common.

import type { RemoteSinkDescriptor } from "../../api/connector.js";
import type { Parameter, SpecDefinition } from "../../api/specs/calls.js";
import { NAMED_TEXT, named } from "../../api/specs/calls.js";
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

export const PARAMETERS = {
  url: WEB_URL,
  batch: batchSize(100),
  authEnv: NAMED_TEXT,
  header: headers("value"),
  headerEnv: headers("VARIABLE"),
  ...TLS_PATHS,
};

function check(spec: WebSinkSpec, format: OutputFormat | undefined): void {
  const { kind, url, ca, cert } = spec;
  if (isBinary(format) && kind === "flumeHttp") throw new SpecError("flumeHttp sends text, which cannot be Avro");
  checkTlsPaths(kind, spec);
  if (/^http:/i.test(url) && (ca ?? cert) !== undefined) {
    throw new SpecError(`${kind} has a certificate, but its address is not https://`);
  }
}

export function webSink<Kind extends WebSinkSpec["kind"]>(
  call: SpecDefinition<WebSinkSpec & { readonly kind: Kind }>,
  load: (spec: WebSinkSpec) => Promise<{ openTransport(spec: WebSinkSpec, options: SinkOptions): Transport }>,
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
    open: async (spec, options) => (await load(spec)).openTransport(spec, options),
  };
}
