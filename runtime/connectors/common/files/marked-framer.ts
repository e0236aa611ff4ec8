// A framer's own state, such as zlib's, cannot be saved. So a save holds the last place at which it held nothing,
// and a new framer is given the bytes since then again, with its events thrown away.

import { framerFor, type SourceContext } from "../../../api/source.js";
import { CHUNK_BYTES, MAX_EVENT_BYTES } from "../../../core/limits.js";
import type { Bytes } from "../../../core/values/binary.js";
import { type EventBatch, NEWLINE, type Origin } from "../../../formats/events/batch.js";
import { copyOfDetected, type DetectedFormat, type TimesSoFar } from "../../../formats/events/detected-format.js";
import type { Framer } from "../../../formats/framing/framer.js";

const PLAIN_LINE_END = Uint8Array.of(NEWLINE);
const LINE_ENDS: Readonly<Record<string, Uint8Array>> = {
  "utf-16le": Uint8Array.of(NEWLINE, 0),
  "utf-16be": Uint8Array.of(0, NEWLINE),
};

/** A place at which a framer can begin. */
interface Anchor {
  readonly count: number;
  /** Snapshots store it under this name. */
  readonly learnt: DetectedFormat;
  /** The start of a line that is no longer in the file. */
  readonly carried: Bytes;
}

/** A point, `at` bytes after the anchor, where a silence or the end of the file made the framer give what it held. */
interface Release {
  readonly at: number;
  readonly ended: boolean;
}

export interface Mark {
  readonly name: string;
  readonly modified?: number | undefined;
  readonly anchor: Anchor;
  /** How many bytes have been read since the anchor. */
  readonly behind: number;
  readonly releases: readonly Release[];
  readonly times: TimesSoFar;
}

export function topOf(name: string, modified?: number, detected: DetectedFormat = {}): Mark {
  return { name, modified, anchor: { count: 0, learnt: detected, carried: "" }, behind: 0, releases: [], times: {} };
}

export class MarkedFramer implements Framer {
  private readonly origin: Origin & { readonly detected: DetectedFormat };
  private readonly framer: Framer;
  private anchor: Anchor;
  private behind = 0;
  private releases: readonly Release[] = [];
  /** What has come since the last line end. */
  private partial: Bytes = "";
  private muted = false;

  /** Unless the mark is the top of a file, `catchUp` comes next. */
  constructor(
    context: SourceContext,
    private readonly from: Mark,
  ) {
    const { name, modified, anchor, times } = from;
    const { count, learnt: detected } = structuredClone(anchor);
    this.anchor = anchor;
    this.origin = { name, modified, unit: "line", count, detected, times: structuredClone(times) };
    this.framer = framerFor(this.origin, {
      ...context,
      deliver: (events) => (this.muted ? passOver(events) : context.deliver(events)),
      notice: (message) => void (this.muted || context.notice(message)),
    });
  }

  get held(): number {
    return this.framer.held;
  }

  get fetch(): Framer["fetch"] {
    return this.framer.fetch;
  }

  get detected(): DetectedFormat {
    return this.origin.detected;
  }

  /** `position` is where in the file the mark was made. */
  async catchUp(position: number, read: (position: number, length: number) => Promise<Buffer> | Buffer): Promise<void> {
    const { anchor, behind, releases } = this.from;
    this.muted = true;
    if (anchor.carried !== "") await this.framer.push(Buffer.from(anchor.carried, "latin1"));
    this.partial = anchor.carried;
    let done = 0;
    for (const release of [...releases, undefined]) {
      for (const end = release?.at ?? behind; done < end; ) {
        const bytes = await read(position - behind + done, Math.min(CHUNK_BYTES, end - done));
        if (bytes.length === 0)
          throw new Error(`cannot read ${this.origin.name}: it was cut short while it was being read`);
        done += bytes.length;
        await this.push(bytes);
      }
      if (release !== undefined) await (release.ended ? this.finish() : this.waited(Number.POSITIVE_INFINITY));
    }
    this.muted = false;
  }

  async push(chunk: Buffer): Promise<void> {
    const lines = this.linesIn(chunk);
    if (lines > 0) await this.take(chunk.subarray(0, lines));
    if (lines < chunk.length) await this.take(chunk.subarray(lines));
  }

  async waited(millis: number): Promise<void> {
    const { held } = this;
    await this.framer.waited?.(millis);
    if (this.held < held) this.released(false);
  }

  async finish(): Promise<void> {
    const { held } = this;
    await this.framer.finish();
    this.partial = "";
    if (held > 0) this.released(true);
  }

  /** What follows comes from the top of a file, so nothing before it can be read again. */
  beginAgain(): void {
    this.drop(this.held > 0 ? this.partial : "");
  }

  /** Not while a push is under way. */
  mark(): Mark {
    if (this.fetch !== undefined) this.drop("");
    const { name, modified, times = {} } = this.origin;
    const { anchor, behind, releases } = this;
    return { name, modified, anchor, behind, releases, times: structuredClone(times) };
  }

  private async take(bytes: Buffer): Promise<void> {
    await this.framer.push(bytes);
    this.behind += bytes.length;
    if (!this.goesByLines()) return;
    const lines = this.linesIn(bytes);
    if (lines > 0) this.partial = "";
    if (this.partial.length <= MAX_EVENT_BYTES) this.partial += bytes.toString("latin1", lines);
    if (this.isEmpty()) this.drop("");
  }

  private released(ended: boolean): void {
    if (this.isEmpty()) this.drop("");
    else this.releases = [...this.releases, { at: this.behind, ended }];
  }

  private drop(carried: Bytes): void {
    this.anchor = { count: this.origin.count, learnt: copyOfDetected(this.detected), carried };
    this.behind = 0;
    this.releases = [];
  }

  private isEmpty(): boolean {
    return this.goesByLines() && this.held === 0 && this.partial === "";
  }

  /** Whether a new framer could begin after any line end. */
  private goesByLines(): boolean {
    const { gzipped, lineEnd, json } = this.detected;
    return gzipped === false && (lineEnd === "lf" || json === "lines");
  }

  /** The length of the whole lines at the start. */
  private linesIn(bytes: Buffer): number {
    const lineEnd = LINE_ENDS[this.detected.encoding ?? ""] ?? PLAIN_LINE_END;
    const last = this.goesByLines() ? bytes.lastIndexOf(lineEnd) : -1;
    return last < 0 ? 0 : last + lineEnd.length;
  }
}

async function passOver(events: EventBatch): Promise<void> {
  while (events.next());
  events.origin.count += events.count;
}
