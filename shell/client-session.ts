import { Condition } from "../runtime/core/condition.js";
import type { Vocabulary } from "../server/environment/environment.js";
import type { Connection } from "./connections/connection.js";
import type { RowPrinter } from "./row-printer.js";

/** One connection, from its opening to its end, and the printing of the rows that come over it. */
export class ClientSession {
  vocabulary: Vocabulary = { streams: [], functions: [] };
  /** Resolves when the last row has been printed. */
  readonly ended: Promise<void>;
  private over = false;
  private held: Promise<unknown> = Promise.resolve();
  private readonly changed = new Condition();
  private readonly unwatched = new Set<number>();

  constructor(
    readonly connection: Connection,
    private readonly printer: RowPrinter,
  ) {
    this.ended = this.printAll();
  }

  /** No new flow is printed until the work is done, so that its rows follow the line that announces it. */
  holdingRows<T>(work: Promise<T>): Promise<T> {
    this.held = work.catch(() => {});
    return work;
  }

  /** For a flow whose watch is ending: resolves when all of it has been printed. */
  async printed(flow: number): Promise<void> {
    while (!this.unwatched.has(flow) && !this.over) await this.changed.wait();
  }

  expect(flow: number): void {
    this.unwatched.delete(flow);
  }

  /** Completion is optional, so nothing waits for the vocabulary, and a server may lack it. */
  loadVocabulary(): void {
    this.connection.vocabulary().then(
      (vocabulary) => (this.vocabulary = vocabulary),
      () => {},
    );
  }

  private async printAll(): Promise<void> {
    for (let items = await this.connection.take(); items !== undefined; items = await this.connection.take()) {
      for (const item of items) {
        if (item.kind === "header") await this.held;
        await this.printer.show(item);
        if (item.kind === "end") this.unwatched.add(item.flow);
      }
      this.changed.notify();
      // Keys get a turn.
      await new Promise(setImmediate);
    }
    this.printer.reset();
    this.over = true;
    this.changed.notify();
  }
}
