import { validateHeaderValue } from "node:http";
import { attempt, causeOf } from "../errors.js";
import type { Dialling } from "../net/dial.js";
import { type Answer, WebClient } from "../net/web-client.js";
import { avroContainer } from "../output/avro.js";
import { isCsv } from "../output/formats.js";
import { excerpt } from "../printable.js";
import type { Bodies } from "./bodies.js";
import { ID_HEADER, idHeader, type OutgoingEvent, Refused, type Route } from "./remote.js";
import type { RemoteSinkOf } from "./spec.js";

const NEWLINE = Buffer.from("\n");
const LONGEST_RETRY_AFTER_SECONDS = 300;

type WebSink = RemoteSinkOf<"http" | "flumeHttp">;
type Packing = readonly [type: string, pack: (events: readonly OutgoingEvent[]) => Buffer | string];

export function httpRoute(sink: WebSink, bodies: Bodies, dialling: Dialling): Route {
  const [type, pack] = packingOf(sink, bodies);
  const headers = { "content-type": type, ...authorization(sink.authEnv) };
  return webRoute(new URL(sink.url), dialling, sink.batch, async (client, url, events) => {
    checkStatus(await client.request("POST", url, { headers: { ...headers, ...idsOf(events) }, body: pack(events) }));
  });
}

/** The whole range, since rows that are sent again may be batched otherwise. */
function idsOf(events: readonly OutgoingEvent[]): Record<string, string> {
  const [first, last] = [events[0]?.id, events.at(-1)?.id];
  if (first === undefined || last === undefined) return {};
  return { [ID_HEADER]: first === last ? first : `${first}-${last.slice(last.lastIndexOf(":") + 1)}` };
}

export function webRoute(
  url: URL,
  dialling: Dialling,
  batch: number,
  post: (client: WebClient, url: URL, events: readonly OutgoingEvent[]) => Promise<void>,
): Route {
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

export function checkStatus({ status, headers, body }: Answer): void {
  if (status >= 200 && status < 300) return;
  const detail =
    status === 413 ? "; try a smaller batch=" : body.length > 0 ? ` with ${excerpt(body.toString().trim())}` : "";
  const seconds = Math.min(Number(headers["retry-after"]) || 0, LONGEST_RETRY_AFTER_SECONDS);
  throw new Refused(
    `it answers ${status}${status >= 300 && status < 400 ? ", and a redirect is not followed" : detail}`,
    1000 * seconds,
  );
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
