// What all sinks that post over HTTP have in common.

import type { SinkConnection, Transport } from "../../../api/transport.js";
import { BadRequest, Refused } from "../../../api/transport.js";
import { causeOf } from "../../../core/errors.js";
import { excerpt } from "../../../core/printable.js";
import type { DialOptions } from "../net/dial.js";
import type { Answer } from "../net/web-client.js";
import { WebClient } from "../net/web-client.js";

const TOO_LARGE = 413;
const LONGEST_RETRY_AFTER_MILLIS = 300_000;
/** These statuses blame the body. Any other, such as 401 or 404, would be the same for every row. */
const BAD_REQUESTS: readonly number[] = [400, TOO_LARGE, 415, 422];

export function webTransport(
  url: URL,
  dialOptions: DialOptions,
  batch: number,
  post: (client: WebClient, url: URL, ...sent: Parameters<SinkConnection["send"]>) => Promise<void>,
): Transport {
  return {
    batch,
    overhead: 0,
    async connect() {
      const client = new WebClient(dialOptions);
      return {
        open: true,
        send: (...sent) =>
          post(client, url, ...sent).catch((error) =>
            Promise.reject(client.reached || error instanceof BadRequest ? error : new Refused(causeOf(error))),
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
