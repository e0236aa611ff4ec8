import type { Type, Value } from "../values/type.js";
import { ByteSink } from "./byte-sink.js";
import type { RowWriter } from "./row-writer.js";

export interface LineLayout {
  readonly header: string;
  readonly opening: string;
  /** Whether the row's time, in milliseconds, comes after the opening. */
  readonly timed: boolean;
  /** For each column, what stands before its value. */
  readonly prefixes: readonly string[];
  readonly types: readonly Type[];
  /** The text of any value but an integer, which every format writes alike. */
  spell(value: Value, type: Type): string;
  readonly closing: string;
}

/** Writes any format that has a line for each row. */
export class LineWriter implements RowWriter {
  private readonly sink = new ByteSink();
  private readonly integers: readonly boolean[];
  private column = 0;
  private begun = false;

  constructor(private readonly layout: LineLayout) {
    this.integers = layout.types.map(({ kind }) => kind === "INT" || kind === "BIGINT");
    this.sink.text(layout.header);
  }

  begin(time: number): void {
    this.column = 0;
    this.sink.text(this.layout.opening);
    if (this.layout.timed) this.sink.integer(time);
  }

  add(value: Value): void {
    const { sink, layout } = this;
    const column = this.column++;
    sink.text(layout.prefixes[column] as string);
    if (typeof value === "number" && this.integers[column]) sink.integer(value);
    else sink.text(layout.spell(value, layout.types[column] as Type));
  }

  end(): void {
    this.sink.text(this.layout.closing);
  }

  take(): Buffer {
    this.begun = true;
    return this.sink.take();
  }

  save(): { begun: boolean } {
    return { begun: this.begun };
  }

  restore({ begun }: { begun: boolean }): void {
    if (begun) this.take();
  }
}
