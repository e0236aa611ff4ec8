import { setTimeout as sleep } from "node:timers/promises";
import type { SinkOptions, Transport } from "../../api/transport.js";
import { postingTransport } from "./sink.js";
import { MESSAGE_BYTES, slackMessages } from "./slack-message.js";
import type { WebSinkSpec } from "./spec.js";

/** Slack takes one message a second for each webhook. */
const PAUSE_MILLIS = 1000;
/** By address: when the next message may leave. Several queries may post to one webhook. */
const nextTurns = new Map<string, number>();

export function openTransport(sink: WebSinkSpec, { output, timeoutMillis }: SinkOptions): Transport {
  const { entryOf, messageOf } = slackMessages(output);
  const posts = postingTransport(sink, timeoutMillis, [
    "application/json; charset=utf-8",
    (events) => JSON.stringify(messageOf(events.map(({ body }) => body.toString()))),
  ]);
  return {
    ...posts,
    overhead: "\n\n".length,
    batchBytes: MESSAGE_BYTES,
    encode: ({ values }) => Buffer.from(entryOf(values)),
    async connect() {
      const connection = await posts.connect();
      return { ...connection, send: (...batch) => turnAt(sink.url).then(() => connection.send(...batch)) };
    },
  };
}

async function turnAt(url: string): Promise<void> {
  const now = performance.now();
  const turn = Math.max(now, nextTurns.get(url) ?? now);
  nextTurns.set(url, turn + PAUSE_MILLIS);
  if (turn > now) await sleep(turn - now);
}
