import { randomBytes } from "node:crypto";
import { avroWriter } from "../formats/avro/codec.js";
import type { Value } from "../values/type.js";
import { type RecordSchema, recordSchema, toAvro } from "./avro-schema.js";
import type { OutputColumn, OutputDefinition, RowWriter, WriterFactory } from "./row-writer.js";

const MAGIC = Buffer.from("Obj\x01");
const writeMetadata = avroWriter({ type: "map", values: "string" });
const writeLong = avroWriter("long");

export const avroContainerWriter: WriterFactory = (output) => new ContainerWriter(output);

/** An Avro container file, with a block for each batch, so that it is whole after every write. */
class ContainerWriter implements RowWriter {
  private readonly schema: RecordSchema;
  private readonly encode: (record: unknown) => Buffer;
  private readonly marker = randomBytes(16);
  private header: Buffer[];
  private records: Buffer[] = [];
  private record: Record<string, unknown> = {};
  private column = 0;

  constructor(private readonly output: OutputDefinition) {
    this.schema = recordSchema(output);
    this.encode = avroWriter(this.schema);
    const metadata = { "avro.schema": JSON.stringify(this.schema), "avro.codec": "null" };
    this.header = [MAGIC, writeMetadata(metadata), this.marker];
  }

  begin(): void {
    this.record = {};
    this.column = 0;
  }

  add(value: Value): void {
    const { name } = this.schema.fields[this.column] as { name: string };
    this.record[name] = toAvro(value, (this.output.columns[this.column++] as OutputColumn).type);
  }

  end(): void {
    this.records.push(this.encode(this.record));
  }

  take(): Buffer {
    const { header, records } = this;
    this.header = [];
    this.records = [];
    const data = Buffer.concat(records);
    const block = records.length === 0 ? [] : [writeLong(records.length), writeLong(data.length), data, this.marker];
    return Buffer.concat([...header, ...block]);
  }
}
