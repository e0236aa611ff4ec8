import { createHash } from "node:crypto";
import { causeOf } from "../../../core/errors.js";
import { printableLine } from "../../../core/printable.js";
import type { Call } from "../../common/net/protocol.js";
import type { Exchange } from "../../common/net/requests.js";
import { serveRequests } from "../../common/net/requests.js";
import type { Sender } from "../../common/net/sender.js";
import type { Peer } from "../peer.js";
import { AVRO_TYPE, readPost } from "./body.js";

const REPEATS_BEFORE_ADVICE = 3;

/** The HTTP side of one port. */
export class Posts {
  private lastFromJava = "";
  private repeats = 0;

  serve(sender: Sender, peer: Peer): Promise<void> {
    return serveRequests(sender, (exchange) => this.answer(exchange, sender, peer));
  }

  /** Leaves the response open if the sender has given up. */
  private async answer({ request, response, body }: Exchange, sender: Sender, peer: Peer): Promise<void> {
    const refuse = (status: number, reason: string): void => {
      peer.notice(`answered ${status} to an HTTP request: ${reason}`);
      response.writeHead(status, { "content-type": "text/plain; charset=utf-8", allow: "POST" });
      response.end(`${printableLine(reason)}\n`);
    };
    if (request.method !== "POST") return refuse(405, "events are sent by POST");
    // Without this check, any page in a browser on this machine could send events.
    if (request.headers.origin !== undefined) return refuse(403, "it comes from a web page");

    let problem: string | undefined;
    const decode = (): Call[] => {
      try {
        const call = readPost(request.headers, body.view(), peer);
        if (call.raw && request.headers["user-agent"]?.startsWith("Java")) this.watchForRollback(body.view(), peer);
        return [call];
      } catch (error) {
        problem = causeOf(error);
        return [];
      }
    };
    const calls = await sender.submit(true, decode).catch(() => undefined);
    if (calls === undefined) return refuse(503, "the flow has failed");
    if (problem !== undefined) return refuse(400, problem);
    for (const { confirm, reply } of calls) {
      await confirm?.();
      if (reply !== undefined) response.setHeader("content-type", AVRO_TYPE);
      response.end(reply);
    }
  }

  private watchForRollback(body: Buffer, peer: Peer): void {
    const digest = createHash("md5").update(body).digest("hex");
    this.repeats = digest === this.lastFromJava ? this.repeats + 1 : 1;
    this.lastFromJava = digest;
    if (this.repeats !== REPEATS_BEFORE_ADVICE) return;
    peer.notice(
      `has posted one event ${this.repeats} times in a row, and each counts. ` +
        "Flume's HTTP sink does that forever unless it has rollback.200 = false and backoff.200 = false",
    );
  }
}
