import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const HISTORY_SIZE = 1000;

/** Whole statements, each on a line. A history that cannot be kept is no reason not to work. */
export class History {
  /** Newest first. */
  readonly entries: string[] = [];
  private path = "";

  constructor() {
    quietly(() => {
      this.path = join(homedir(), ".flumebase_history");
      const lines = readFileSync(this.path, "utf8").split("\n").filter(Boolean);
      const kept = lines.slice(-HISTORY_SIZE);
      this.entries.push(...kept.toReversed());
      if (lines.length > 2 * HISTORY_SIZE) writeFileSync(this.path, `${kept.join("\n")}\n`);
    });
  }

  add(entry: string): void {
    if (entry === this.entries[0]) return;
    if (this.entries.unshift(entry) > HISTORY_SIZE) this.entries.pop();
    // A statement may hold a webhook's secret.
    quietly(() => appendFileSync(this.path, `${entry}\n`, { mode: 0o600 }));
  }
}

function quietly(work: () => void): void {
  try {
    work();
  } catch {}
}
