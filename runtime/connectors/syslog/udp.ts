import { createSocket, type RemoteInfo, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import type { SourceOptions } from "../../api/connector.js";
import type { Source, SourceContext } from "../../api/source.js";
import { Condition } from "../../core/condition.js";
import { causeOf, UsageError } from "../../core/errors.js";
import { MIB } from "../../core/limits.js";
import { plural } from "../../core/printable.js";
import type { Origin } from "../../formats/events/batch.js";
import { batchesOf } from "../../formats/events/batches.js";
import type { FlumeEvent } from "../../formats/events/flume-event.js";
import { accessOf, exposure } from "../common/net/access.js";
import { formatAddress, plainAddress } from "../common/net/address.js";
import { listenFailure } from "../common/net/listener.js";
import { syslogEvent } from "./message.js";

const SYSTEM_BUFFER_BYTES = 8 * MIB;
const MOST_QUEUED_BYTES = 32 * MIB;
const BYTES_AN_EVENT = 400;
const WAIT_AFTER_STOP_MILLIS = 50;

/** UDP has no way to make a sender wait. What does not fit the queue is dropped, and that is said. */
export async function openSyslogUdp(port: number, options: SourceOptions): Promise<Source> {
  const access = accessOf(options);
  if (access.credentials !== undefined) throw new UsageError("syslogUdp cannot use TLS; use syslogTcp");
  const socket = await bind(access.bind, port);
  const bound = socket.address();
  const address = formatAddress(bound.address, bound.port);
  const origin: Origin = { name: `syslog on ${address}`, unit: "event", count: 0, hasManyHosts: true };
  let queue: FlumeEvent[] = [];
  let queuedBytes = 0;
  let dropped = 0;
  let notice = (_: string): void => {};
  const changed = new Condition();

  socket.on("error", (error) => notice(`${origin.name}: ${causeOf(error)}`));
  socket.on("message", (bytes: Buffer, peer: RemoteInfo) => {
    const host = plainAddress(peer.address);
    if (access.allows?.(host) === false)
      return notice(`refused a datagram from ${host}: its address is not in --allow`);
    const event = syslogEvent(bytes.toString("latin1"), host);
    if (event === undefined) return;
    if (queuedBytes > MOST_QUEUED_BYTES) {
      if (dropped++ === 0) notice(`warning: ${origin.name} is dropping datagrams, since the flow is held up`);
      return;
    }
    queue.push(event);
    queuedBytes += BYTES_AN_EVENT + bytes.length;
    changed.notify();
  });

  async function run(context: SourceContext): Promise<void> {
    notice = context.notice;
    let open = true;
    socket.on("close", () => {
      open = false;
      changed.notify();
    });
    const closeSoon = (): void => void setTimeout(() => socket.close(), WAIT_AFTER_STOP_MILLIS);
    if (context.stop.aborted) closeSoon();
    else context.stop.addEventListener("abort", closeSoon);
    while (open || queue.length > 0) {
      if (queue.length === 0) await changed.wait();
      // The datagrams that are ready now make one batch.
      await new Promise(setImmediate);
      await context.ready();
      const events = queue;
      if (dropped > 0)
        notice(`warning: ${origin.name} dropped ${plural(dropped, "datagram")}; syslogTcp would lose none`);
      [queue, queuedBytes, dropped] = [[], 0, 0];
      for (const batch of batchesOf(origin, events)) await context.deliver(batch);
    }
  }
  return { mode: "live", address, warnings: exposure(access, bound.address, bound.port), run };
}

async function bind(host: string, port: number): Promise<Socket> {
  try {
    const { address, family } = await lookup(host);
    const socket = createSocket(family === 6 ? "udp6" : "udp4");
    await once(socket.bind(port, address), "listening");
    try {
      socket.setRecvBufferSize(SYSTEM_BUFFER_BYTES);
    } catch {
      // Some systems refuse a size that others would cut down.
    }
    return socket;
  } catch (error) {
    throw listenFailure(host, port, error);
  }
}
