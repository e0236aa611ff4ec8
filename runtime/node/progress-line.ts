import type { Stats } from "node:fs";
import type { Destination } from "../api/sink.js";
import { displayWidth } from "../core/display-width.js";
import { MIB } from "../core/limits.js";
import { printableLine } from "../core/printable.js";

const FIRST_SHOWN_MILLIS = 500;
const REDRAWN_MILLIS = 100;
const ERASE = "\r\x1b[K";

export interface Terminal {
  readonly columns: number;
  write(text: string): unknown;
}

/** One pass over a file, or over the files of a glob. */
export interface Reading {
  readonly name: string;
  readonly bytes: number;
  /** A first reading gives no rows, and only measures the disorder. */
  readonly first: boolean;
  readonly since: number;
  done: number;
}

/** The last line of a terminal. It has no timer: whoever writes there erases it, and the reading draws it again. */
export class ProgressLine {
  private readonly readings = new Set<Reading>();
  private due: number | undefined;
  private shown = false;
  private writers = 0;

  constructor(
    private readonly terminal: Terminal,
    private readonly clock: () => number,
  ) {}

  begin(file: Pick<Reading, "name" | "bytes" | "first">): Reading {
    const reading = { ...file, since: this.clock(), done: 0 };
    this.due ??= reading.since + FIRST_SHOWN_MILLIS;
    this.readings.add(reading);
    return reading;
  }

  advance(reading: Reading, bytes: number): void {
    reading.done += bytes;
    const now = this.clock();
    if (now < (this.due as number) || this.writers > 0) return;
    this.due = now + REDRAWN_MILLIS;
    this.shown = true;
    this.terminal.write(ERASE + describe([...this.readings], now, (this.terminal.columns || 80) - 1));
  }

  end(reading: Reading): void {
    this.readings.delete(reading);
    this.erase();
  }

  erase(): void {
    if (this.shown) this.terminal.write(ERASE);
    this.shown = false;
  }

  /** Wraps an output so that the progress line is erased before each write. */
  beside(output: Destination, stats: Pick<Stats, "isFIFO" | "isSocket">): Destination {
    const piped = stats.isFIFO() || stats.isSocket();
    if (!output.terminal && !piped) return output;
    return {
      terminal: output.terminal,
      write: async (data): Promise<void> => {
        this.erase();
        this.writers++;
        try {
          await output.write(data);
        } finally {
          this.writers--;
          // The next program may print what it has been given, and will not erase the line first.
          if (piped) this.due = this.clock() + FIRST_SHOWN_MILLIS;
        }
      },
    };
  }
}

/** A line that wrapped could not be erased, so the name gives way, and then the rest. */
function describe(readings: readonly Reading[], now: number, width: number): string {
  const bytes = readings.reduce((sum, reading) => sum + Math.max(reading.bytes, reading.done), 0);
  const done = readings.reduce((sum, reading) => sum + reading.done, 0);
  const { first, since } = readings[0] as Reading;
  const left = ((now - since) * (bytes - done)) / done;
  const estimate = now - since < FIRST_SHOWN_MILLIS ? "" : `, ${duration(left)} left`;
  const figures = `: ${Math.floor((100 * done) / bytes)}% of ${size(bytes)}${estimate}`;
  const verb = first ? "measuring " : "reading ";
  const name = [...printableLine(readings.map((reading) => reading.name).join(", "))];
  const room = width - verb.length - figures.length;
  if (room < 4) return figures.slice(2, 2 + width);
  const whole = name.length;
  while (name.length > room || displayWidth(name.join("")) + (name.length < whole ? 3 : 0) > room) name.shift();
  return `${verb}${name.length < whole ? "..." : ""}${name.join("")}${figures}`;
}

function size(bytes: number): string {
  if (bytes < MIB) return `${Math.ceil(bytes / 1024)} KiB`;
  return bytes < 1024 * MIB ? `${Math.round(bytes / MIB)} MiB` : `${(bytes / 1024 / MIB).toFixed(1)} GiB`;
}

function duration(millis: number): string {
  const seconds = Math.ceil(millis / 1000);
  return seconds < 100 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
}
