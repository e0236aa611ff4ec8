import { setTimeout as sleep } from "node:timers/promises";
import type { OutgoingEvent, SinkConnection, SinkOptions, Transport } from "../../api/transport.js";
import { causeOf } from "../../core/errors.js";
import { shownUrl } from "../../core/secrets.js";
import type { CurrentTable } from "../../formats/writing/changes.js";
import { alertBodies } from "./alert-body.js";
import { postingTransport } from "./sink.js";
import type { WebSinkSpec } from "./spec.js";

const USUAL_RESEND_SECONDS = 30;
/** Alertmanager ends an alert that has missed this many resends. By default that is its own five minutes. */
const RESENDS_IN_A_LIFE = 10;
const RETRY_MILLIS = 5000;

/** Alertmanager forgets an alert that is not repeated, and all of them when it restarts. So those that fire are sent again and again. */
export function openTransport(sink: WebSinkSpec, { output, timeoutMillis, started, notice }: SinkOptions): Transport {
  const resendMillis = 1000 * (sink.resend ?? USUAL_RESEND_SECONDS);
  const bodyOf = alertBodies(output, RESENDS_IN_A_LIFE * resendMillis);
  const posts = postingTransport({ ...sink, url: endpointOf(sink.url) }, timeoutMillis, [
    "application/json",
    (events) => `[${events.map(({ body }) => body).join()}]`,
  ]);
  const encode: Transport["encode"] = ({ values }) => Buffer.from(bodyOf(values, Date.now()));
  const closing = new AbortController();

  // A resend that overtook a notice could bring back an alert that has resolved.
  let last: Promise<unknown> = Promise.resolve();
  function inTurn(work: () => Promise<void>): Promise<void> {
    const done = last.then(work);
    last = done.catch(() => {});
    return done;
  }

  async function resend(table: CurrentTable, connection: SinkConnection): Promise<void> {
    const firing = [...table.rows()];
    for (let at = 0; at < firing.length; at += sink.batch) {
      const events = firing
        .slice(at, at + sink.batch)
        .map((values): OutgoingEvent => ({ number: 0, time: 0, body: Buffer.from(bodyOf(values, Date.now())) }));
      await connection.send(events, () => {});
    }
  }

  async function keepAlive(): Promise<void> {
    const table = (await started).tables?.get(output.name) as CurrentTable;
    const connection = await posts.connect();
    let fault: string | undefined;
    while (!closing.signal.aborted) {
      const cause = await inTurn(() => resend(table, connection)).then(() => undefined, causeOf);
      if (cause !== undefined && cause !== fault)
        notice(`warning: cannot repeat the firing alerts of ${output.name} to ${shownUrl(sink.url)}: ${cause}`);
      fault = cause;
      const pause = fault === undefined ? resendMillis : Math.min(resendMillis, RETRY_MILLIS);
      await sleep(pause, undefined, { signal: closing.signal, ref: false }).catch(() => {});
    }
    connection.close();
  }
  void keepAlive();

  return {
    ...posts,
    encode,
    async connect() {
      const connection = await posts.connect();
      return { ...connection, send: (...batch) => inTurn(() => connection.send(...batch)) };
    },
    close: () => closing.abort(),
  };
}

/** The address may be that of Alertmanager, with any prefix, or that of its API. */
function endpointOf(address: string): string {
  const url = new URL(address);
  url.pathname = url.pathname.replace(/(?:\/api\/v[12](?:\/alerts)?)?\/?$/, "/api/v2/alerts");
  return url.href;
}
