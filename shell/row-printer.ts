import { plural } from "../runtime/core/printable.js";
import type { ConsoleItem } from "../server/environment/session.js";
import { TABLE_HEADER } from "../server/environment/session.js";
import { UNKNOWN_FLOW } from "./connections/console-port.js";
import { CurrentTables } from "./current-tables.js";
import { FlowTable } from "./flow-table.js";
import type { Screen } from "./screen.js";

// A terminal gets a file's worth of rows at once, but of a lasting flood only what leaves it usable.
const BURST = { rows: 5000, length: 1_000_000 };
const SECONDS_FOR_A_BURST = 50;
const SKIPPED_NOTICE_MILLIS = 1000;

interface Watch {
  readonly table: FlowTable | undefined;
  /** The share of a burst that it has used, as of `at`. */
  used: number;
  at: number;
}

/** Prints what watched flows give. */
export class RowPrinter {
  /** Some flow has failed, or rows have been lost. */
  failed = false;
  private readonly watches = new Map<number, Watch>();
  private readonly skipped = new Map<number, number>();
  /** From the second flow that is watched, until none is. */
  private labelled = false;
  private noticeTimer: NodeJS.Timeout | undefined;

  private readonly tables: CurrentTables;

  constructor(private readonly screen: Screen) {
    this.tables = new CurrentTables(screen);
  }

  isWatching(flow: number): boolean {
    return this.watches.has(flow);
  }

  async show({ kind, flow, text, detail }: ConsoleItem): Promise<void> {
    if (kind === "header") {
      const table =
        this.screen.terminal && detail !== TABLE_HEADER ? new FlowTable(text, detail?.split(",") ?? []) : undefined;
      this.watches.set(flow, { table, used: 0, at: 0 });
      this.labelled = this.watches.size > 1;
      this.tables.label(this.labelled);
      if (table === undefined) await this.print(flow, text);
    } else if (kind === "rows") {
      await this.print(flow, this.screen.terminal ? this.forTerminal(flow, text) : text);
    } else if (kind === "table") {
      this.tables.update(flow, JSON.parse(text), detail === "whole");
    } else if (kind === "lost") {
      this.skip(flow, Number(text));
    } else {
      if (kind === "end") await this.end(flow);
      if (text !== "") this.note(flow, text);
      this.failed ||= detail === "failed";
    }
  }

  /** The connection has ended. */
  reset(): void {
    this.tellSkipped();
    this.tables.endAll();
    this.watches.clear();
  }

  private async end(flow: number): Promise<void> {
    await this.print(flow, this.watches.get(flow)?.table?.lay([], true) ?? "");
    await this.tables.end(flow);
    this.watches.delete(flow);
    this.tellSkipped();
  }

  private note(flow: number, text: string): void {
    this.screen.printError(flow === UNKNOWN_FLOW ? `${text}\n` : `flow ${flow}: ${text}\n`);
  }

  /** Where several flows print, each line says whose it is. */
  private async print(flow: number, text: string): Promise<void> {
    if (text === "") return;
    const label = `flow ${flow}${this.screen.terminal ? "  " : "\t"}`;
    await this.screen.print(this.labelled ? `${label}${text.slice(0, -1).replaceAll("\n", `\n${label}`)}\n` : text);
  }

  private forTerminal(flow: number, text: string): string {
    const watch = this.watches.get(flow) ?? { table: undefined, used: 0, at: 0 };
    this.watches.set(flow, watch);
    const now = performance.now();
    watch.used = Math.max(0, watch.used - (now - watch.at) / (1000 * SECONDS_FOR_A_BURST));
    watch.at = now;
    const shown: string[] = [];
    let skipped = 0;
    for (let start = 0, end = text.indexOf("\n"); end >= 0; start = end + 1, end = text.indexOf("\n", start)) {
      if (watch.used >= 1) {
        skipped++;
      } else {
        shown.push(text.slice(start, end));
        watch.used += Math.max(1 / BURST.rows, (end - start) / BURST.length);
      }
    }
    if (skipped > 0) this.skip(flow, skipped);
    return watch.table?.lay(shown) ?? shown.map((line) => `${line}\n`).join("");
  }

  private skip(flow: number, count: number): void {
    this.failed = true;
    this.skipped.set(flow, (this.skipped.get(flow) ?? 0) + count);
    this.noticeTimer ??= setTimeout(() => this.tellSkipped(), SKIPPED_NOTICE_MILLIS);
  }

  private tellSkipped(): void {
    clearTimeout(this.noticeTimer);
    this.noticeTimer = undefined;
    for (const [flow, count] of this.skipped) {
      const hint = this.screen.terminal && this.watches.has(flow) ? "Ctrl-C stops watching" : "a sink gets them all";
      this.note(flow, `${plural(count, "row")} not shown, since they came too fast; ${hint}`);
    }
    this.skipped.clear();
  }
}
