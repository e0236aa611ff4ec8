import { parseTimestampLiteral } from "../runtime/core/values/timestamp.js";
import { isNumeric, type Type } from "../runtime/core/values/type.js";
import { tableWriter } from "../runtime/formats/table/writer.js";
import type { RowWriter } from "../runtime/formats/writing/row-writer.js";
import { HIDDEN_COLUMN } from "../server/environment/session.js";

/** Lays out one flow's lines of the text format as the table that a flow.js prints on a terminal. */
export class FlowTable {
  private readonly writer: RowWriter;
  private readonly isTime: readonly boolean[];

  /** How many columns are left out, after the time. */
  private readonly hidden: number;

  constructor(header: string, allKinds: readonly string[]) {
    this.hidden = Number(allKinds[0] === HIDDEN_COLUMN);
    const kinds = allKinds.slice(this.hidden);
    const names = header
      .slice(0, -1)
      .split("\t")
      .slice(1 + this.hidden);
    this.isTime = names.map((_, place) => kinds[place] === "TIMESTAMP");
    // The cells are text already. A type decides only to which side they keep, and that times are made readable.
    const columns = names.map((name, place) => {
      const numeric = isNumeric({ kind: kinds[place], nullable: true } as Type);
      return {
        name,
        type: { kind: this.isTime[place] ? "TIMESTAMP" : numeric ? "BIGINT" : "STRING", nullable: true } as const,
      };
    });
    this.writer = tableWriter({ name: "", columns }, false);
  }

  /** The header comes with the first rows, or else at the `last` call. */
  lay(lines: readonly string[], last: boolean = false): string {
    const { writer, isTime } = this;
    for (const line of lines) {
      const [time, ...cells] = line.split("\t");
      writer.begin(Number(time));
      for (const [place, cell] of cells.slice(this.hidden).entries())
        writer.add(isTime[place] ? (parseTimestampLiteral(cell) ?? null) : cell);
      writer.end();
    }
    return writer.take(last).toString();
  }
}
