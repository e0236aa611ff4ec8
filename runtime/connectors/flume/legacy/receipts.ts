// Flume 0.9's end-to-end mode. An agent sends events in groups, each between two marks, and sends a group again and
// again until it hears from the master that a collector has it.
import { crc32 } from "node:zlib";
import { causeOf } from "../../../core/errors.js";
import { excerpt, plural } from "../../../core/printable.js";
import type { Bytes } from "../../../core/values/binary.js";
import { type FlumeEvent, findAttribute } from "../../../formats/events/flume-event.js";
import type { Call } from "../../common/net/protocol.js";

/** The sender to which a message belongs. */
interface Notified {
  notice(message: string): void;
}

const GROUPS_REMEMBERED = 10_000;
const LONGEST_TAG = 1024;

/** Tells the master that a group has come. */
export type Acknowledger = (tag: Bytes) => Promise<void>;

interface Group {
  /** The first mark's, and by exclusive or the CRC of each body. The last mark says what it should be. */
  checksum: bigint;
  count: number;
  whole: boolean;
}

export class Receipts {
  /** By tag, oldest first. A group may go on in another connection. */
  private readonly groups = new Map<Bytes, Group>();
  private warned = false;

  constructor(private readonly acknowledger: Acknowledger | undefined) {}

  /** Takes out the marks, and the events of a group that has come whole before. */
  sift(all: readonly FlumeEvent[], peer: Notified): Pick<Call, "events" | "confirm"> {
    const finished = new Set<Bytes>();
    const events = all.filter((event) => {
      const mark = findAttribute(event.attributes, "AckType");
      if (mark === null) return true;
      const tag = findAttribute(event.attributes, "AckTag")?.slice(0, LONGEST_TAG) ?? "";
      if (mark === "beg") this.begin(tag, checksumOf(event), peer);
      else if (mark !== "end") return this.add(tag, event);
      else if (this.end(tag, checksumOf(event), peer)) finished.add(tag);
      return false;
    });
    return { events, confirm: finished.size === 0 ? undefined : () => this.acknowledge(finished, peer) };
  }

  private begin(tag: Bytes, checksum: bigint, peer: Notified): void {
    const { groups } = this;
    const earlier = groups.get(tag);
    if (earlier?.whole && earlier.count > 0) {
      peer.notice(`sends the end-to-end group ${excerpt(tag)} again; its events were skipped`);
    } else if (earlier?.count) {
      const events = plural(earlier.count, "event");
      peer.notice(`sends the end-to-end group ${excerpt(tag)} again; ${events} of it came before, and count twice`);
    }
    groups.delete(tag);
    groups.set(
      Buffer.from(tag, "latin1").toString("latin1"),
      earlier?.whole ? earlier : { checksum, count: 0, whole: false },
    );
    if (groups.size > GROUPS_REMEMBERED) groups.delete(groups.keys().next().value as Bytes);
  }

  private add(tag: Bytes, { body }: FlumeEvent): boolean {
    const group = this.groups.get(tag);
    if (group === undefined || group.whole) return group === undefined;
    group.checksum ^= BigInt(crc32(Buffer.from(body, "latin1")));
    group.count++;
    return true;
  }

  private end(tag: Bytes, checksum: bigint, peer: Notified): boolean {
    const group = this.groups.get(tag);
    if (group?.checksum === checksum) group.whole = true;
    else
      peer.notice(
        `a part of the end-to-end group ${excerpt(tag)} is missing, so the agent will send it again, and the rest will count twice`,
      );
    return group?.checksum === checksum;
  }

  private async acknowledge(tags: Iterable<Bytes>, peer: Notified): Promise<void> {
    const { acknowledger } = this;
    if (acknowledger === undefined && !this.warned) {
      this.warned = true;
      peer.notice(
        "an end-to-end agent will resend its events until it is acknowledged; --set embedded.flume.master=false lets the flow tell the master",
      );
    }
    try {
      for (const tag of tags) await acknowledger?.(tag);
    } catch (error) {
      peer.notice(`its events are not acknowledged, and will come again: ${causeOf(error)}`);
    }
  }
}

function checksumOf({ attributes }: FlumeEvent): bigint {
  const bytes = findAttribute(attributes, "AckChecksum");
  return bytes?.length === 8 ? Buffer.from(bytes, "latin1").readBigUInt64BE() : -1n;
}
