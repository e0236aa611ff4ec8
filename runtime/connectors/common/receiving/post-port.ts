// A port that takes events by POST, and answers each request once its events are safe.

import type { IncomingMessage, OutgoingHttpHeaders } from "node:http";
import type { SourceOptions } from "../../../api/connector.js";
import { causeOf } from "../../../core/errors.js";
import { printableLine } from "../../../core/printable.js";
import type { Bytes } from "../../../core/values/binary.js";
import { loadZstd } from "../../../formats/compression/zstd/load.js";
import { accessOf } from "../net/access.js";
import type { Listener } from "../net/listener.js";
import { openListener } from "../net/listener.js";
import type { Call } from "../net/protocol.js";
import type { Exchange } from "../net/requests.js";
import { serveRequests } from "../net/requests.js";
import type { Sender } from "../net/sender.js";
import { unwrap } from "../net/unwrap.js";
import { decompress } from "./compression.js";
import { BadCall } from "./errors.js";
import { isSameSecret, secretIn } from "./secrets.js";

export interface Post {
  /** Without the query. */
  readonly path: string;
  /** The media type in lower case, without its parameters; empty if there is none. */
  readonly type: string;
  readonly charset: string | undefined;
  readonly sender: Sender;
}

export interface PostAnswer {
  readonly type: string;
  readonly body: Buffer | string;
}

/** What the requests to a port mean. */
export interface PostProtocol {
  /** What to tell the user of a sender that speaks HTTP/2. */
  readonly http2Hint: string;
  /** The body is no longer compressed. Whatever this throws is the request's fault. */
  read(post: Post, body: Buffer): Omit<Call, "length"> & { readonly answer?: PostAnswer };
  refusal(post: Post, status: number, reason: string): PostAnswer;
}

/** The headers that HTTP asks for with these statuses. */
const HEADERS: Readonly<Record<number, OutgoingHttpHeaders>> = {
  401: { "www-authenticate": 'Basic realm="events", Bearer' },
  405: { allow: "POST" },
};

export async function openPostPort(
  { port, authEnv }: { readonly port: number; readonly authEnv?: string | undefined },
  options: SourceOptions,
  protocol: PostProtocol,
): Promise<Listener> {
  const [access, authorization] = [accessOf(options), secretIn(authEnv, "authEnv")];
  await loadZstd();
  return openListener({ first: port, last: port }, access, async (sender) => {
    const head = await unwrap(sender, access.credentials, { headLength: 4, mayDeflate: false });
    if (head === undefined) return;
    if (head.toString("latin1", 0, 4) === "PRI ") throw new Error(`it speaks HTTP/2; ${protocol.http2Hint}`);
    await serveRequests(sender, (exchange) => answer(exchange, sender, protocol, authorization));
  });
}

async function answer(
  { request, response, body }: Exchange,
  sender: Sender,
  protocol: PostProtocol,
  authorization: Bytes | undefined,
): Promise<void> {
  const post = postOf(request, sender);
  function send(status: number, content: PostAnswer | undefined): void {
    response.statusCode = status;
    for (const [name, value] of Object.entries({ ...HEADERS[status], "content-type": content?.type }))
      if (value !== undefined) response.setHeader(name, value);
    response.end(content?.body);
  }
  function refuse({ status, message }: BadCall): void {
    sender.notice(`answered ${status} to an HTTP request: ${message}`);
    send(status, protocol.refusal(post, status, printableLine(message)));
  }
  let refusal = refusalOf(request, authorization);
  if (refusal !== undefined) return refuse(refusal);

  let taken: PostAnswer | undefined;
  function decode(): Call[] {
    try {
      const codec = request.headers["content-encoding"] || "identity";
      const bytes = /^identity$/i.test(codec) ? body.view() : decompress(body.view(), codec, "Content-Encoding");
      const call = protocol.read(post, bytes);
      taken = call.answer;
      return [{ ...call, length: body.length }];
    } catch (error) {
      refusal = error instanceof BadCall ? error : new BadCall(causeOf(error));
      return [];
    }
  }
  const calls = await sender.submit(true, decode).catch(() => undefined);
  if (calls === undefined) refuse(new BadCall("the flow cannot take events now", 503));
  else if (refusal !== undefined) refuse(refusal);
  else if (calls.length > 0) send(200, taken);
}

function postOf({ url = "", headers }: IncomingMessage, sender: Sender): Post {
  const type = headers["content-type"] ?? "";
  return {
    path: url.replace(/\?.*/s, ""),
    type: type.replace(/;.*/s, "").trim().toLowerCase(),
    charset: /charset="?([\w-]+)/i.exec(type)?.[1]?.toLowerCase(),
    sender,
  };
}

function refusalOf({ method, headers }: IncomingMessage, authorization: Bytes | undefined): BadCall | undefined {
  if (method !== "POST") return new BadCall("events are sent by POST", 405);
  // Without this check, any page in a browser on this machine could send events.
  if (headers.origin !== undefined) return new BadCall("it comes from a web page", 403);
  if (authorization === undefined || isSameSecret(headers.authorization ?? "", authorization)) return undefined;
  return new BadCall(`its Authorization header is ${headers.authorization ? "wrong" : "missing"}`, 401);
}
