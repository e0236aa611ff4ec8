// Rows that wait for a broker outlive V8's young generation. As arrays of values, and a Buffer each, half of a flow's
// time went to collecting them. So each is one object here, whose line and values lie in a block that rows share.
import type { Row, RowQueue } from "../../api/sink.js";
import type { SinkOptions, Transport } from "../../api/transport.js";
import { detach } from "../../core/values/keys.js";
import type { Long } from "../../core/values/long.js";
import { sizeOf } from "../../core/values/size.js";
import type { Timestamp } from "../../core/values/timestamp.js";
import type { Value } from "../../core/values/type.js";
import { InPlace } from "../../formats/events/in-place.js";
import { formatDescriptor } from "../../formats/registry.js";
import type { RowWriter } from "../../formats/writing/row-writer.js";
import { type TypedCollector, typedCollector } from "../../formats/writing/typed-collector.js";
import { copyBytes, type RecordValue, type Span } from "./wire/output.js";

export type ValueOfRow = (row: Row) => RecordValue;

const BLOCK_BYTES = 1 << 16;
/** Each value begins with 32 bits: the length of the ASCII that follows, or one of these. */
const [NUMBER, NULL, OTHER] = [-1, -2, -3];
const BYTES_A_VALUE = sizeOf(null);

/** `encode` gives the bytes that `bodies.encode` does. */
export async function packing({
  output,
  bodies,
}: SinkOptions): Promise<{ encode: ValueOfRow } & Pick<Transport, "collect">> {
  if (bodies.schema !== undefined) return { encode: bodies.encode };
  const writer = (await formatDescriptor(bodies.format).loadWriter())(output, false);
  // The header is no row's.
  writer.take(false);
  return {
    collect: (queue) => new RowPacker(writer, queue),
    // Rows from an outbox, or for one of several sinks, come as values.
    encode: (row) => (row instanceof PackedRow && row.writer === writer ? row : bodies.encode(row)),
  };
}

/** As a Span it is the row's line, which follows its values. */
class PackedRow implements Row, Span {
  number = 0;

  constructor(
    readonly time: number,
    readonly writer: RowWriter,
    readonly words: DataView,
    private readonly valuesStart: number,
    readonly start: number,
    readonly length: number,
    private readonly others: readonly Value[] | undefined,
  ) {}

  get values(): Value[] {
    const { words } = this;
    const values: Value[] = [];
    for (let at = this.valuesStart, other = 0; at < this.start; ) {
      const head = words.getInt32(at, true);
      at += 4;
      if (head === NULL) values.push(null);
      else if (head === OTHER) values.push(this.others?.[other++] as Value);
      else if (head === NUMBER) values.push(words.getFloat64(at, true));
      else values.push(Buffer.from(words.buffer, at, head).toString("latin1"));
      at += head === NUMBER ? 8 : Math.max(0, head);
    }
    return values;
  }
}

class RowPacker implements TypedCollector {
  private readonly line: TypedCollector;
  private block = Buffer.allocUnsafeSlow(0);
  private words = new DataView(this.block.buffer);
  /** Where the current row begins in the block, and how far it has come. */
  private start = 0;
  private at = 0;
  private time = 0;
  private size = 0;
  private others: Value[] | undefined = undefined;

  constructor(
    private readonly writer: RowWriter,
    private readonly queue: RowQueue,
  ) {
    this.line = typedCollector(writer);
  }

  begin(time: number): void {
    this.line.begin(time);
    this.time = time;
    this.start = this.at;
    this.size = 0;
    this.others = undefined;
  }

  add(value: Value): void {
    this.line.add(value);
    this.keep(value);
  }

  addInteger(value: Long | null): void {
    this.line.addInteger(value);
    this.keep(value);
  }

  addTime(value: Timestamp | null): void {
    this.line.addTime(value);
    this.keep(value);
  }

  addString(value: InPlace | string | null): void {
    this.line.addString(value);
    if (value instanceof InPlace) this.keepBytes(value);
    else this.keep(value);
  }

  end(): void {
    this.line.end();
    const line = this.writer.take(false);
    this.reserve(line.length);
    const { at } = this;
    this.block.set(line, at);
    // Without its newline.
    const length = Math.max(0, line.length - 1);
    this.at = at + length;
    this.queue.put(new PackedRow(this.time, this.writer, this.words, this.start, at, length, this.others), this.size);
  }

  private keep(value: Value): void {
    if (typeof value === "number") {
      const at = this.open(NUMBER, 8);
      this.words.setFloat64(at, value, true);
      return;
    }
    this.open(value === null ? NULL : OTHER, 0);
    if (value === null) return;
    this.others ??= [];
    this.others.push(detach(value));
    this.size += sizeOf(value) - BYTES_A_VALUE;
  }

  private keepBytes({ words, start, end }: InPlace): void {
    const length = end - start;
    const at = this.open(length, length);
    copyBytes(words, start, length, this.words, at);
    this.size += length;
  }

  /** Begins a value, and gives where its `length` bytes go. It may replace the block. */
  private open(head: number, length: number): number {
    this.reserve(4 + length);
    const { at } = this;
    this.words.setInt32(at, head, true);
    this.at = at + 4 + length;
    this.size += BYTES_A_VALUE;
    return at + 4;
  }

  private reserve(count: number): void {
    if (this.at + count > this.block.length) this.moveRow(count);
  }

  private moveRow(count: number): void {
    const { block, start, at } = this;
    this.block = Buffer.allocUnsafeSlow(Math.max(BLOCK_BYTES, 2 * (at - start + count)));
    this.words = new DataView(this.block.buffer);
    this.at = block.copy(this.block, 0, start, at);
    this.start = 0;
  }
}
