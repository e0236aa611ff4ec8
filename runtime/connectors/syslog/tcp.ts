import type { SourceOptions } from "../../api/connector.js";
import { accessOf } from "../common/net/access.js";
import { serveCalls } from "../common/net/calls.js";
import { type Listener, openListener } from "../common/net/listener.js";
import { type Call, checkFrameSize, type Protocol } from "../common/net/protocol.js";
import { unwrap } from "../common/net/unwrap.js";
import { syslogEvent } from "./message.js";

function countOf(bytes: Buffer): string | undefined {
  return /^([1-9]\d{0,9}) </.exec(bytes.toString("latin1", 0, 12))?.[1];
}

/** RFC 6587: a message has its length before it, or a newline after it. Python's handler ends it with NUL. */
export class SyslogStream implements Protocol {
  readonly resends = false;
  private searched = 0;

  constructor(private readonly peerHost: string) {}

  private bounds(bytes: Buffer): readonly [start: number, end: number] | undefined {
    const count = countOf(bytes);
    if (count !== undefined) {
      const end = count.length + 1 + Number(count);
      checkFrameSize(end);
      return end <= bytes.length ? [count.length + 1, end] : undefined;
    }
    while (this.searched < bytes.length && bytes[this.searched] !== 10 && bytes[this.searched] !== 0) this.searched++;
    checkFrameSize(this.searched);
    return this.searched < bytes.length ? [0, this.searched + 1] : undefined;
  }

  mayBeWhole(bytes: Buffer): boolean {
    return this.bounds(bytes) !== undefined;
  }

  endingFor(bytes: Buffer): Buffer | undefined {
    return countOf(bytes) === undefined ? Buffer.from("\n") : undefined;
  }

  read(bytes: Buffer): Call | undefined {
    const bounds = this.bounds(bytes);
    if (bounds === undefined) return undefined;
    this.searched = 0;
    const event = syslogEvent(bytes.toString("latin1", ...bounds), this.peerHost);
    return { length: bounds[1], events: event === undefined ? [] : [event] };
  }
}

export function openSyslogTcp(port: number, options: SourceOptions): Promise<Listener> {
  const access = accessOf(options);
  return openListener({ first: port, last: port }, access, async (sender) => {
    if ((await unwrap(sender, access.credentials, { headLength: 2, mayDeflate: false })) === undefined) return;
    await serveCalls(sender, new SyslogStream(sender.host));
  });
}
