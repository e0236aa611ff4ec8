import { validateHeaderValue } from "node:http";
import type { Bodies } from "../../api/transport.js";
import { ID_HEADER, idHeader, type OutgoingEvent, Refused, type Transport } from "../../api/transport.js";
import { attempt } from "../../core/errors.js";
import { withoutSecretsOf } from "../../core/secrets.js";
import { avroContainer } from "../../formats/avro/writer.js";
import { formatDescriptor } from "../../formats/registry.js";
import { checkStatus, webTransport } from "../common/delivery/web-transport.js";
import { dialOptionsFor } from "../common/net/dial.js";
import { proxyFor } from "../common/net/proxy.js";
import type { Answer, Question, WebClient } from "../common/net/web-client.js";
import type { HttpSinkSpec } from "./spec.js";

const NEWLINE = Buffer.from("\n");
const MOST_REDIRECTS = 5;
const SEE_OTHER = 303;
/** After these the request is repeated as it was. A client would follow 301 and 302 with a GET, which has no rows. */
const REDIRECTS: readonly number[] = [307, 308];

type Packing = readonly [type: string, pack: (events: readonly OutgoingEvent[]) => Buffer | string];

export function httpTransport(sink: HttpSinkSpec, bodies: Bodies, timeoutMillis: number): Transport {
  const dialOptions = dialOptionsFor(sink, timeoutMillis);
  const [type, pack] = packingOf(sink, bodies);
  const headers = { "content-type": type, ...authorization(sink.authEnv) };
  const url = new URL(sink.url);
  const hide = withoutSecretsOf(url, headers.authorization);
  return webTransport(url, { ...dialOptions, proxy: proxyFor(url) }, sink.batch, async (client, _, events) => {
    const answer = await postWithin(client, url, { headers: { ...headers, ...idsOf(events) }, body: pack(events) });
    if (answer.status !== SEE_OTHER) checkStatus(answer, hide);
  });
}

/** Follows redirects within the origin. Another origin must get neither the rows nor the login. */
async function postWithin(client: WebClient, url: URL, question: Question): Promise<Answer> {
  for (let [target, redirects] = [url, 0]; ; redirects++) {
    const answer = await client.request("POST", target, question);
    const { status, headers } = answer;
    if (!REDIRECTS.includes(status) || !headers.location || !URL.canParse(headers.location, target.href)) return answer;
    target = new URL(headers.location, target);
    if (target.origin !== url.origin) {
      throw new Refused(`it answers ${status}, and a redirect to another origin, ${target.origin}, is not followed`);
    }
    if (redirects === MOST_REDIRECTS) throw new Refused(`it redirects more than ${MOST_REDIRECTS} times`);
    Object.assign(target, { username: url.username, password: url.password });
  }
}

/** The whole range, since rows that are sent again may be batched otherwise. */
function idsOf(events: readonly OutgoingEvent[]): Record<string, string> {
  const [first, last] = [events[0]?.id, events.at(-1)?.id];
  if (first === undefined || last === undefined) return {};
  return { [ID_HEADER]: first === last ? first : `${first}-${last.slice(last.lastIndexOf(":") + 1)}` };
}

function packingOf({ kind, batch }: HttpSinkSpec, { format, schema, header }: Bodies): Packing {
  const bodiesOf = (events: readonly OutgoingEvent[]): Buffer[] => events.map(({ body }) => body);
  if (kind === "flumeHttp") {
    const envelope = (event: OutgoingEvent): object => ({
      headers: { timestamp: String(event.time), ...idHeader(event) },
      body: event.body.toString(),
    });
    return ["application/json; charset=utf-8", (events) => JSON.stringify(events.map(envelope))];
  }
  const { mediaType } = formatDescriptor(format);
  if (schema !== undefined) return [mediaType, (events) => avroContainer(schema, bodiesOf(events))];
  if (format === "json") {
    return [mediaType, (events) => (batch === 1 ? bodiesOf(events).join() : `[${bodiesOf(events).join()}]`)];
  }
  return [
    `${mediaType}; charset=utf-8`,
    (events) => Buffer.concat([header, ...events.flatMap(({ body }) => [body, NEWLINE])]),
  ];
}

function authorization(variable: string | undefined): { authorization?: string } {
  if (variable === undefined) return {};
  const value = process.env[variable]?.trim();
  if (!value) throw new Error(`the environment variable ${variable}, which authEnv= names, is not set`);
  attempt(`use the environment variable ${variable}`, () => validateHeaderValue("Authorization", value));
  return { authorization: value };
}
