import { validateHeaderValue } from "node:http";
import type { Bodies, SinkOptions } from "../../api/transport.js";
import { BadRequest, ID_HEADER, idHeader, type OutgoingEvent, Refused, type Transport } from "../../api/transport.js";
import { attempt } from "../../core/errors.js";
import { withoutSecretsOf } from "../../core/secrets.js";
import { avroContainer } from "../../formats/avro/writer.js";
import { formatDescriptor } from "../../formats/registry.js";
import { checkStatus, webTransport } from "../common/delivery/web-transport.js";
import { dialOptionsFor } from "../common/net/dial.js";
import { proxyFor } from "../common/net/proxy.js";
import type { Answer, Question, WebClient } from "../common/net/web-client.js";
import { bodyOf } from "./body.js";
import type { Header, WebSinkSpec } from "./spec.js";

const NEWLINE = Buffer.from("\n");
const MOST_REDIRECTS = 5;
const SEE_OTHER = 303;
/** After these the request is repeated as it was. A client would follow 301 and 302 with a GET, which has no rows. */
const REDIRECTS: readonly number[] = [307, 308];

type Packing = readonly [type: string, pack: (events: readonly OutgoingEvent[]) => Buffer | string];

export function openTransport(sink: WebSinkSpec, { output, bodies, timeoutMillis }: SinkOptions): Transport {
  const body = bodyOf(sink, output);
  if (body === undefined) return postingTransport(sink, timeoutMillis, packingOf(sink, bodies));
  return { ...postingTransport(sink, timeoutMillis, [body.mediaType, onlyBody]), batch: 1, encode: body.encode };
}

function onlyBody([event]: readonly OutgoingEvent[]): Buffer {
  if (!event?.body.length) throw new BadRequest("its body is NULL or empty", false);
  return event.body;
}

/** One try at a batch. */
export interface Delivery {
  readonly events: readonly OutgoingEvent[];
  /** Posts some or all of them, and reads at most so much of the answer. */
  post(events: readonly OutgoingEvent[], mostBytes?: number): Promise<Answer>;
  /** The peer has taken so many of the first. */
  confirm(count: number): void;
  /** Takes the sink's secrets out of an answer's text. */
  hide(text: string): string;
}

async function deliverWhole({ events, post, hide }: Delivery): Promise<void> {
  const answer = await post(events);
  if (answer.status !== SEE_OTHER) checkStatus(answer, hide);
}

/** Each batch is one POST. */
export function postingTransport(
  sink: WebSinkSpec,
  timeoutMillis: number,
  [type, pack]: Packing,
  deliver: (delivery: Delivery) => Promise<void> = deliverWhole,
): Transport {
  const dialOptions = dialOptionsFor(sink, timeoutMillis);
  const given = headersOf(sink);
  const headers = { "content-type": type, ...Object.fromEntries(given) };
  const url = new URL(sink.url);
  const hide = withoutSecretsOf(url, ...given.map(([, value]) => value));
  return webTransport(url, { ...dialOptions, proxy: proxyFor(url) }, sink.batch, (client, _, events, confirm) =>
    deliver({
      events,
      post: (some, mostBytes) =>
        postWithin(client, url, { headers: { ...headers, ...idsOf(some) }, body: pack(some), mostBytes }),
      confirm,
      hide,
    }),
  );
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

function packingOf({ kind, batch }: WebSinkSpec, { format, schema, header }: Bodies): Packing {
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

function headersOf({ header = [], headerEnv = [], authEnv }: WebSinkSpec): Header[] {
  return [
    ...header,
    ...headerEnv.map((each) => fromVariable(each, "headerEnv")),
    ...(authEnv === undefined ? [] : [fromVariable(["authorization", authEnv], "authEnv")]),
  ];
}

function fromVariable([name, variable]: Header, option: string): Header {
  const value = process.env[variable]?.trim();
  if (!value) throw new Error(`the environment variable ${variable}, which ${option}= names, is not set`);
  attempt(`use the environment variable ${variable}`, () => validateHeaderValue(name, value));
  return [name, value];
}
