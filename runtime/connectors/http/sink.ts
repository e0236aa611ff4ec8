import { validateHeaderValue } from "node:http";
import { attempt, causeOf } from "../../core/errors.js";
import { excerpt } from "../../core/printable.js";
import { withoutSecretsOf } from "../../core/secrets.js";
import { avroContainer } from "../../formats/avro/writer.js";
import { isCsv } from "../../formats/registry.js";
import type { Bodies } from "../common/delivery/bodies.js";
import {
  BadRequest,
  ID_HEADER,
  idHeader,
  type OutgoingEvent,
  Refused,
  type Transport,
} from "../common/delivery/remote-writer.js";
import type { Dialling } from "../common/net/dial.js";
import { proxyFor } from "../common/net/proxy.js";
import { type Answer, type Question, WebClient } from "../common/net/web-client.js";
import type { RemoteSinkOf } from "../sink-spec.js";

const NEWLINE = Buffer.from("\n");
const LONGEST_RETRY_AFTER_MILLIS = 300_000;
const MOST_REDIRECTS = 5;
const [SEE_OTHER, TOO_LARGE] = [303, 413];
/** After these the request is repeated as it was. A client would follow 301 and 302 with a GET, which has no rows. */
const REDIRECTS: readonly number[] = [307, 308];
/** These blame the body. Any other status, such as 401 or 404, would be the same for every row. */
const BAD_REQUESTS: readonly number[] = [400, TOO_LARGE, 415, 422];

type WebSink = RemoteSinkOf<"http" | "flumeHttp">;
type Packing = readonly [type: string, pack: (events: readonly OutgoingEvent[]) => Buffer | string];

export function httpTransport(sink: WebSink, bodies: Bodies, dialling: Dialling): Transport {
  const [type, pack] = packingOf(sink, bodies);
  const headers = { "content-type": type, ...authorization(sink.authEnv) };
  const url = new URL(sink.url);
  const hide = withoutSecretsOf(url, headers.authorization);
  return webTransport(url, { ...dialling, proxy: proxyFor(url) }, sink.batch, async (client, _, events) => {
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

export function webTransport(
  url: URL,
  dialling: Dialling,
  batch: number,
  post: (client: WebClient, url: URL, events: readonly OutgoingEvent[]) => Promise<void>,
): Transport {
  return {
    batch,
    overhead: 0,
    async connect() {
      const client = new WebClient(dialling);
      return {
        open: true,
        send: (events) =>
          post(client, url, events).catch((error) =>
            Promise.reject(client.reached ? error : new Refused(causeOf(error))),
          ),
        close: () => client.close(),
      };
    },
  };
}

/** `hide` takes secrets out of the answer's text, since many servers repeat the address that they were asked for. */
export function checkStatus({ status, headers, body }: Answer, hide: (text: string) => string = String): void {
  if (status >= 200 && status < 300) return;
  if (status >= 300 && status < 400) throw new Refused(`it answers ${status}, and that redirect is not followed`);
  const text = hide(body.toString().trim());
  const message = `it answers ${status}${text === "" ? "" : ` with ${excerpt(text)}`}`;
  if (BAD_REQUESTS.includes(status)) throw new BadRequest(message, status === TOO_LARGE);
  throw new Refused(message, retryAfterMillis(headers, Date.now()));
}

/** A date is measured by the server's own clock, if the answer gives that. */
export function retryAfterMillis({ "retry-after": text = "", date = "" }: Answer["headers"], now: number): number {
  const millis = /^[\d.]+$/.test(text) ? 1000 * Number(text) : httpTime(text) - (httpTime(date) || now);
  return Math.min(Math.max(millis || 0, 0), LONGEST_RETRY_AFTER_MILLIS);
}

/** One of HTTP's three forms of a date names no zone, and is in GMT like the others. */
function httpTime(text: string): number {
  return Date.parse(/:\d\d \d{4}$/.test(text) ? `${text} GMT` : text);
}

function packingOf({ kind, batch }: WebSink, { format, schema, header }: Bodies): Packing {
  const bodiesOf = (events: readonly OutgoingEvent[]): Buffer[] => events.map(({ body }) => body);
  if (kind === "flumeHttp") {
    const envelope = (event: OutgoingEvent): object => ({
      headers: { timestamp: String(event.time), ...idHeader(event) },
      body: event.body.toString(),
    });
    return ["application/json; charset=utf-8", (events) => JSON.stringify(events.map(envelope))];
  }
  if (schema !== undefined) return ["application/avro", (events) => avroContainer(schema, bodiesOf(events))];
  if (format === "json") {
    return ["application/json", (events) => (batch === 1 ? bodiesOf(events).join() : `[${bodiesOf(events).join()}]`)];
  }
  return [
    `text/${isCsv(format) ? "csv" : "plain"}; charset=utf-8`,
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
