import type { Access } from "../common/net/access.js";
import { serveCalls } from "../common/net/calls.js";
import { type Listener, openListener, type PortRange } from "../common/net/listener.js";
import { unwrap } from "../common/net/unwrap.js";
import { type Acknowledger, Receipts } from "./legacy/receipts.js";
import type { Peer } from "./peer.js";
import { ENOUGH_TO_TELL, isHttp, recognise } from "./recognise.js";

/** A port for every kind of Flume sender. */
export function openCollector(ports: PortRange, access: Access, acknowledger?: Acknowledger): Promise<Listener> {
  const receipts = new Receipts(acknowledger);
  let posts: Promise<import("./http/posts.js").Posts> | undefined;
  return openListener(ports, access, async (sender) => {
    const head = await unwrap(sender, access.credentials, { headLength: ENOUGH_TO_TELL, mayDeflate: true });
    if (head === undefined) return;
    const peer: Peer = { host: sender.host, receipts, notice: (message) => sender.notice(message) };
    if (!isHttp(head)) return serveCalls(sender, recognise(head, peer));
    posts ??= import("./http/posts.js").then(({ Posts }) => new Posts());
    return (await posts).serve(sender, peer);
  });
}
