import type { Row } from "../../../api/sink.js";
import { plural } from "../../../core/printable.js";
import { timestampToIso } from "../../../core/values/timestamp.js";
import { lineWithColumns } from "../../../formats/json/row-line.js";
import type { OutputDefinition } from "../../../formats/writing/row-writer.js";

export interface Refusal {
  readonly output: OutputDefinition;
  readonly sink: string;
  readonly id: string | undefined;
  readonly row: Row;
  readonly reason: string;
}

export interface RefusalFile {
  readonly path: string;
  write(line: string): Promise<void>;
}

/** Keeps and reports the rows that a sink will never take. */
export class RefusedRows {
  /** Without a file, each refused row is printed to standard error. */
  file: RefusalFile | undefined;
  private count = 0;

  /** `notice` may leave messages out, and `log` does not. */
  constructor(
    private readonly log: (line: string) => void,
    private readonly notice: (message: string) => void,
  ) {}

  async add({ output, sink, id, row, reason }: Refusal): Promise<void> {
    const head = { stream: output.name, sink, id, time: timestampToIso(row.time), reason };
    const line = lineWithColumns(head, output.columns, row.values);
    this.count++;
    if (this.file === undefined) return this.log(`warning: a sink refused this row: ${line.trimEnd()}`);
    await this.file.write(line);
    this.notice(`warning: ${sink} refused a row of ${output.name}: ${reason}. The row is kept in ${this.file.path}`);
  }

  summarize(): void {
    const place = this.file === undefined ? "shown above" : `kept in ${this.file.path}`;
    if (this.count > 0) this.log(`summary: ${plural(this.count, "row")} refused by a sink (${place})`);
  }
}
