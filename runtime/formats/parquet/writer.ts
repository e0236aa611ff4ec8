import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { ParquetWriter } from "hyparquet-writer/src/parquet-writer.js";
import { MIB } from "../../core/limits.js";
import { detach } from "../../core/values/keys.js";
import { sizeOf } from "../../core/values/size.js";
import type { Value } from "../../core/values/type.js";
import type { OutputDefinition, RowWriter, SavedWriter, WriterFactory } from "../writing/row-writer.js";
import { distinctNames } from "../writing/row-writer.js";
import type { ColumnLayout } from "./writer-schema.js";
import { converted, finishSchema, layoutOf } from "./writer-schema.js";

/** A row group ends at whichever comes first. Its values are in memory until then. */
const GROUP_ROWS = 100_000;
const GROUP_BYTES = 32 * MIB;

/** A function, so that the stand-in for this module can refuse when the format is chosen. */
export function parquetWriter(): WriterFactory {
  return (output) => new RowGroupWriter(output);
}

/** A Parquet file, compressed with Snappy. It has its footer only after the last `take`. */
class RowGroupWriter implements RowWriter {
  private readonly names: readonly string[];
  private readonly layouts: readonly ColumnLayout[];
  private readonly bytes = new ByteWriter();
  private readonly file: ParquetWriter;
  private columns: unknown[][];
  private column = 0;
  private rows = 0;
  private size = 0;

  constructor({ columns }: OutputDefinition) {
    this.names = distinctNames(columns.map(({ name }) => name));
    this.layouts = columns.map(({ type }, at) => layoutOf(this.names[at] as string, type));
    this.columns = columns.map(() => []);
    const schema = [
      { name: "root", num_children: columns.length },
      ...this.layouts.flatMap(({ elements }) => elements),
    ];
    this.file = new ParquetWriter({ writer: this.bytes, schema, createdBy: "rtsqlc" });
  }

  begin(): void {
    this.column = 0;
  }

  add(value: Value): void {
    const at = this.column++;
    this.size += sizeOf(value);
    (this.columns[at] as unknown[]).push(converted(this.layouts[at] as ColumnLayout, detach(value)));
  }

  end(): void {
    if (++this.rows >= GROUP_ROWS || this.size >= GROUP_BYTES) this.writeGroup();
  }

  take(last: boolean): Buffer {
    if (last) {
      this.writeGroup();
      finishSchema(this.file.schema);
      this.file.finish();
    }
    const taken = Buffer.from(this.bytes.getBytes());
    // The writer's `offset` goes on counting from the start of the file.
    this.bytes.index = 0;
    return taken;
  }

  header(): Buffer {
    return Buffer.alloc(0);
  }

  save(): SavedWriter {
    return { begun: false };
  }

  restore(): void {}

  recognise(): undefined {
    return undefined;
  }

  private writeGroup(): void {
    const columnData = this.columns.map((data, at) => {
      // The library's dictionary takes -0 for 0.
      const hasReals = this.layouts[at]?.elements.some(({ type }) => type === "FLOAT" || type === "DOUBLE");
      return { name: this.names[at] as string, data, ...(hasReals && { encoding: "PLAIN" as const }) };
    });
    this.file.write({ columnData, rowGroupSize: GROUP_ROWS });
    this.columns = this.columns.map(() => []);
    this.rows = this.size = 0;
  }
}
