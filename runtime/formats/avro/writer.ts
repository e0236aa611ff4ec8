import { randomBytes } from "node:crypto";
import type { Value } from "../../core/values/type.js";
import type { OutputDefinition, RowWriter, WriterFactory } from "../writing/row-writer.js";
import { AvroOutput } from "./output.js";
import { recordEncoder, recordSchema } from "./writer-schema.js";

const MAGIC = Buffer.from("Obj\x01");
const MARKER_BYTES = 16;

export const avroContainerWriter: WriterFactory = (output) => new ContainerWriter(output);

function headerOf(schema: string, marker: Buffer): Buffer[] {
  return [MAGIC, new AvroOutput().stringMap({ "avro.schema": schema, "avro.codec": "null" }).take(), marker];
}

function blockOf(records: readonly Buffer[], marker: Buffer): Buffer[] {
  const data = Buffer.concat(records);
  return records.length === 0 ? [] : [new AvroOutput().long(records.length).long(data.length).take(), data, marker];
}

/** A whole container file. */
export function avroContainer(schema: string, records: readonly Buffer[]): Buffer {
  const marker = randomBytes(MARKER_BYTES);
  return Buffer.concat([...headerOf(schema, marker), ...blockOf(records, marker)]);
}

interface SavedContainer {
  readonly begun: boolean;
  readonly marker: string;
}

/** A container file with a block for each batch, so that it is whole after every write. */
class ContainerWriter implements RowWriter {
  private readonly encode: (values: readonly Value[]) => Buffer;
  private marker = randomBytes(MARKER_BYTES);
  private readonly schema: string;
  private begun = false;
  private readonly records: Buffer[] = [];
  private values: Value[] = [];

  constructor(output: OutputDefinition) {
    this.encode = recordEncoder(output);
    this.schema = JSON.stringify(recordSchema(output));
  }

  begin(): void {
    this.values = [];
  }

  add(value: Value): void {
    this.values.push(value);
  }

  end(): void {
    this.records.push(this.encode(this.values));
  }

  take(): Buffer {
    const header = this.begun ? [] : [this.header()];
    this.begun = true;
    return Buffer.concat([...header, ...blockOf(this.records.splice(0), this.marker)]);
  }

  header(): Buffer {
    return Buffer.concat(headerOf(this.schema, this.marker));
  }

  /** The marker ends the header, and each block that is whole. */
  recognise(head: Buffer, tail: Buffer): SavedContainer | undefined {
    const marker = tail.subarray(-MARKER_BYTES);
    const header = Buffer.concat(headerOf(this.schema, marker));
    return head.subarray(0, header.length).equals(header) ? { begun: true, marker: marker.toString("hex") } : undefined;
  }

  save(): SavedContainer {
    return { begun: this.begun, marker: this.marker.toString("hex") };
  }

  restore({ begun, marker }: SavedContainer): void {
    this.begun = begun;
    if (begun) this.marker = Buffer.from(marker, "hex");
  }
}
