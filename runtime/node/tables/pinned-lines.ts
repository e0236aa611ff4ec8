import { readFileSync } from "node:fs";
import type { ScreenSize } from "../../formats/table/frame.js";

const [ERASE_RIGHT, ERASE_BELOW] = ["\x1b[K", "\x1b[J"];
/** Unlike a newline it keeps the column, and unlike a move it scrolls. */
const DOWN = "\x1bD";
const [SAVE_CURSOR, RESTORE_CURSOR] = ["\x1b7", "\x1b8"];
/** An echoed Enter moves the cursor onto the lines, so they are drawn again even if nothing has changed. */
const REPAINT_MILLIS = 1000;
/** A terminal that knows these shows what comes between them all at once. Any other ignores them. */
const [HOLD, RELEASE] = ["\x1b[?2026h", "\x1b[?2026l"];
const [NO_WRAP, WRAP] = ["\x1b[?7l", "\x1b[?7h"];
/** So much of the screen is left for the lines that scroll, once there are that many. */
const SCROLLING_SHARE = 1 / 3;

export type Layout = (size: ScreenSize) => readonly string[];

export function canRedraw(): boolean {
  return process.stdout.isTTY === true && process.env.TERM !== "dumb";
}

/** A terminal that does not know its size says that it is 0. */
export function screenSize(): ScreenSize {
  return { rows: process.stdout.rows || 24, columns: process.stdout.columns || 80 };
}

/** Writes each line over what was there. One that is wider than it was thought to be is cut, so that the lines can be counted. */
export function overwriting(lines: readonly string[]): string {
  return `${NO_WRAP}${lines.map((line) => `\x1b[2K${line}`).join("\n")}${WRAP}`;
}

function atOnce(text: string): string {
  return HOLD + text + RELEASE;
}

/**
 * Lines that stay beneath all else that the process prints on its terminal. The cursor rests on an empty line above
 * them, so a resize does not lose their place. No mode of the terminal outlasts a write.
 */
export class PinnedLines {
  private layout: Layout = () => [];
  private shown: readonly string[] = [];
  private scrolled = 0;
  private readonly write = process.stdout.write.bind(process.stdout);

  constructor() {
    // Users' functions print too, so the streams are the one place that sees everything.
    for (const stream of [process.stdout, process.stderr]) if (stream.isTTY) this.makeWayFor(stream);
    process.stdout.on("resize", () => this.draw(this.lines()));
    setInterval(() => this.draw(this.lines()), REPAINT_MILLIS).unref();
    const suspend = (): void => {
      this.draw([]);
      process.kill(process.pid, "SIGTSTP");
      // The process has been continued by now.
      process.once("SIGTSTP", suspend);
      this.draw(this.lines());
    };
    process.once("SIGTSTP", suspend);
  }

  pin(layout: Layout): void {
    this.layout = layout;
    const lines = this.lines();
    if (lines.join("\n") !== this.shown.join("\n")) this.draw(lines);
  }

  private lines(): readonly string[] {
    if (isInBackground()) return [];
    const { rows, columns } = screenSize();
    return this.layout({ rows: rows - 1 - Math.min(this.scrolled, Math.floor(rows * SCROLLING_SHARE)), columns });
  }

  private draw(lines: readonly string[]): void {
    if (lines.length > 0) this.write(atOnce(drawing(lines)));
    else if (this.shown.length > 0) this.write(`\r${ERASE_BELOW}`);
    this.shown = lines;
  }

  private makeWayFor(stream: NodeJS.WriteStream): void {
    const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
    stream.write = (data: string | Uint8Array, ...rest: unknown[]): boolean => {
      const text = typeof data === "string" ? data : Buffer.from(data).toString();
      const breaks = text.split("\n", screenSize().rows).length - 1;
      this.scrolled += breaks;
      // Less than a line, such as the progress of a file, fits where the cursor rests.
      if (breaks === 0 || this.shown.length === 0) return write(data, ...rest);
      this.shown = this.lines();
      const ending = text.endsWith("\n") ? "" : "\n";
      return write(atOnce(ERASE_BELOW + text + ending + drawing(this.shown)), ...rest);
    };
  }
}

/** It leaves the cursor where it was, after making room beneath. Lines are erased one by one, since erasing them all first would flicker. */
function drawing(lines: readonly string[]): string {
  if (lines.length === 0) return "";
  const room = `${ERASE_RIGHT}${DOWN.repeat(lines.length)}\x1b[${lines.length}A`;
  const last = `${ERASE_BELOW}${lines.at(-1)}`;
  return `${room}${SAVE_CURSOR}\n${overwriting(lines.with(-1, last))}${RESTORE_CURSOR}`;
}

/** The screen of a job that was started with `&` is another program's. Only Linux tells. */
function isInBackground(): boolean {
  try {
    const stat = readFileSync("/proc/self/stat", "latin1");
    const [, , group, , , foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return Number(foreground) > 0 && foreground !== group;
  } catch {
    return false;
  }
}
