import type { SourceOptions } from "../../api/connector.js";
import type { Source } from "../../api/source.js";
import type { Bytes } from "../../core/values/binary.js";
import type { FlumeEvent } from "../../formats/events/flume-event.js";
import { INFO } from "../../formats/events/flume-event.js";
import type { PostProtocol } from "../common/receiving/post-port.js";
import { openPostPort } from "../common/receiving/post-port.js";
import { eventsPosted } from "./posted-events.js";
import type { HttpSourceSpec } from "./spec.js";

const POSTED_EVENTS: PostProtocol = {
  http2Hint: "this port takes HTTP/1.1",
  read(post, bytes) {
    Object.assign(post.sender.origin, { postsFiles: true });
    const [{ host }, attributes] = [post.sender, [{ key: "path", value: post.path }]];
    const eventOf = (body: Bytes): FlumeEvent => ({
      body,
      timestamp: null,
      nanos: 0,
      priority: INFO,
      host,
      attributes,
    });
    return { events: eventsPosted(post, bytes).map(eventOf) };
  },
  refusal: (_, __, reason) => ({ type: "text/plain; charset=utf-8", body: `${reason}\n` }),
};

export function openHttpSource(spec: HttpSourceSpec, options: SourceOptions): Promise<Source> {
  return openPostPort(spec, options, POSTED_EVENTS);
}
