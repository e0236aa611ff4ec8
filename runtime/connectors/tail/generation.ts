import { basename } from "node:path";
import { noticeStop, noticeUnfinished, openFramer, type SourceContext, withOrigin } from "../../api/source.js";
import { CHUNK_BYTES } from "../../core/limits.js";
import { encodeUtf8 } from "../../core/values/binary.js";
import type { DetectedFormat } from "../../formats/events/detected-format.js";
import { withoutHole } from "../../formats/framing/holes.js";
import { type Cursor, readOn } from "../common/files/cursor.js";
import { type FileId, type LogFile, NO_FILE } from "../common/files/log-file.js";
import { MarkedFramer, topOf } from "../common/files/marked-framer.js";
import type { KnownContent, SavedGeneration } from "./saved.js";

/** A longer time between two reads shows that the flow was busy, not that the writer was quiet. */
const LONGEST_WAIT_MILLIS = 250;

/**
 * Where a generation was at the last look: in the log's own file, in one with a rotated name, or in one with another
 * name or none. One that is `gone` was compressed or copied when all of it had been read; one that is `lost` left no trace.
 */
export type Whereabouts = "live" | "rotated" | "strayed" | "gone" | "lost";

/** What was written to a log between two rotations, in whichever file it now is. */
export class Generation {
  cursor: Cursor;
  /** The file that its writer wrote to. */
  origin: FileId;
  /** The file is kept while there may be something to read. The follower closes the files that no generation has. */
  file: LogFile | undefined;
  whereabouts: Whereabouts = "rotated";
  /** When it last grew or moved. */
  quietSince = Date.now();
  /** The generation's first bytes, if this run has read them. */
  head: Buffer | undefined;
  /** The generation that was copied out of the same file, and whose header and half-written line this one takes over. */
  predecessor: Generation | undefined;
  /** A compressed file that holds all of it. */
  packedAs: KnownContent | undefined;
  private saved: SavedGeneration;
  private framer: MarkedFramer | undefined;
  private started: boolean;
  private atEnd: boolean;
  private isReleased = false;
  /** Nothing of it has been read or skipped. */
  private isUntouched = false;
  private lastRead = performance.now();

  constructor(
    readonly log: string,
    saved: SavedGeneration,
  ) {
    this.saved = saved;
    this.cursor = saved.cursor;
    this.origin = { identity: saved.identity, born: saved.born };
    this.started = saved.started;
    this.atEnd = saved.atEnd;
  }

  static begin(log: string, file: LogFile, cursor: Cursor, source?: string): Generation {
    const { path, identity, born } = file;
    const mark = topOf(cursor.position === 0 ? path : `${path} (from byte ${cursor.position})`);
    const generation = new Generation(log, { identity, born, cursor, started: false, mark, atEnd: false, source });
    generation.file = file;
    generation.isUntouched = cursor.position === 0;
    return generation;
  }

  get name(): string {
    return this.saved.mark.name;
  }

  /** What its framer has found, or will start from. */
  get detected(): DetectedFormat {
    return this.framer?.detected ?? this.saved.mark.anchor.learnt;
  }

  get isLive(): boolean {
    return this.whereabouts === "live";
  }

  /** Whether there were bytes to read at the file's last `refresh`. */
  get hasUnread(): boolean {
    return this.file !== undefined && (!this.atEnd || this.file.size !== this.cursor.position);
  }

  /** All that has been read of it has been given, and there was no more. */
  get isFinished(): boolean {
    return this.atEnd && !this.isHolding;
  }

  /** Whether the framer waits for the rest of an event. */
  get isHolding(): boolean {
    return (this.framer?.held ?? 0) > 0;
  }

  /** Whether the generation cannot go on without reading some of its bytes again. */
  get needsFile(): boolean {
    return this.framer === undefined && !this.atEnd;
  }

  /** Gives undefined while the generation is only a file that a later run would find again. */
  save(): SavedGeneration | undefined {
    if (this.isUntouched) return undefined;
    const { cursor, origin, started } = this;
    const mark = this.framer?.mark() ?? this.saved.mark;
    return { ...this.saved, ...origin, cursor, started, mark, atEnd: this.isFinished };
  }

  moveTo(file: LogFile | undefined, whereabouts: Whereabouts = this.whereabouts): void {
    if (whereabouts !== this.whereabouts) this.quietSince = Date.now();
    this.whereabouts = whereabouts;
    this.file = file;
    if (file !== undefined && file.size > this.cursor.position) this.atEnd = false;
  }

  /** Reads one chunk, within a step. `moved`: its file no longer holds it. */
  async read(context: SourceContext): Promise<"more" | "end" | "moved"> {
    const { file, cursor } = this;
    if (file === undefined) return "end";
    const next = readOn(file, cursor);
    if (next === undefined) return "moved";
    const framer = this.framer ?? (await this.openFramer(file, context));
    const { bytes } = next;
    this.cursor = next.cursor;
    this.head = next.head;
    this.atEnd = bytes.length === 0;
    this.isReleased &&= this.atEnd;
    if (bytes.length > 0) this.quietSince = Date.now();
    if (bytes.length === 0) await framer.waited(Math.min(performance.now() - this.lastRead, LONGEST_WAIT_MILLIS));
    else await framer.push(this.started ? bytes : await this.firstOf(bytes, cursor.position, framer, context));
    this.lastRead = performance.now();
    return bytes.length === 0 ? "end" : "more";
  }

  /** Gives the whole lines that were being held in case more of their event should follow. Resolves to whether it tried. */
  async release(): Promise<boolean> {
    if (this.isReleased || !this.isHolding) return false;
    this.isReleased = true;
    await this.framer?.waited(Number.POSITIVE_INFINITY);
    return true;
  }

  /** Takes a half-written line as whole. */
  async flush(): Promise<void> {
    await this.framer?.finish();
  }

  /** Lets go of its file. It can go on from the same place if that grows. */
  suspend(): void {
    this.saved = this.save() ?? this.saved;
    this.framer = undefined;
    this.moveTo(undefined);
  }

  close(context: SourceContext): void {
    const { file, framer, cursor } = this;
    const [unread, held] = [(file?.refresh().size ?? 0) - cursor.position, framer?.held ?? 0];
    if (unread > 0) noticeStop(context, `${file?.path}: stopped ${unread + held} bytes before the end of the file`);
    else noticeUnfinished(context, file?.path ?? this.log, held);
    this.moveTo(undefined);
  }

  private async openFramer(file: LogFile, context: SourceContext): Promise<MarkedFramer> {
    const { predecessor, log } = this;
    const attributes = [{ key: "tailSrcFile", value: encodeUtf8(basename(this.saved.source ?? log)) }];
    const mark = predecessor?.save()?.mark;
    const inherited = mark && { ...mark, behind: 0, releases: [] };
    const framer =
      predecessor?.framer ??
      new MarkedFramer(withOrigin(context, { attributes, partition: log }), inherited ?? this.saved.mark);
    if (predecessor?.framer === undefined)
      await framer.catchUp(this.cursor.position, (at, size) => file.read(at, size));
    else framer.beginAgain();
    predecessor?.handOver();
    this.predecessor = undefined;
    this.isUntouched = false;
    this.framer = framer;
    return framer;
  }

  /** Ends the generation, half-written line and all, since the log's writer has gone on in the next one. */
  private handOver(): void {
    const { identity, born } = this.file ?? NO_FILE;
    this.framer = undefined;
    this.saved = { ...this.saved, mark: topOf(this.name) };
    this.origin = { identity, born };
    this.atEnd = true;
    this.started = false;
  }

  /** The part of its first bytes that the framer is to get. They were read at `position`. */
  private async firstOf(
    bytes: Buffer,
    position: number,
    framer: MarkedFramer,
    context: SourceContext,
  ): Promise<Buffer> {
    const file = this.file as LogFile;
    if (file.read(Math.max(0, position - 2), Math.min(position, 2)).some((byte) => byte !== 0)) {
      // The encoding and the header hold for the rest of the file too.
      const unheard = openFramer(
        { ...context, deliver: async () => {} },
        { name: this.name, detected: framer.detected },
      );
      await unheard.push(file.read(0, Math.min(position + 1, CHUNK_BYTES)));
      await unheard.waited?.(Number.POSITIVE_INFINITY);
      framer.beginAgain();
      this.started = true;
      // The cursor began after the byte of a newline, which is only the first half of that character here.
      return bytes.subarray(framer.detected.encoding === "utf-16le" && position % 2 === 1 ? 1 : 0);
    }
    // A framer that was taken over from the generation before is past its top, and would not skip the hole.
    const text = withoutHole(bytes, position > 0);
    this.started = text.length > 0;
    return text;
  }
}
