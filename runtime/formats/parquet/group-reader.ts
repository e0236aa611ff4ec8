import { MAX_FRAME_ITEMS, MIB, mebibytes } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import type { Value } from "../../core/values/type.js";
import type { RandomAccess } from "../framing/framer.js";
import { Assembly, type Tally, type WantedField } from "./assembly.js";
import type { ColumnValues, Problem } from "./batch.js";
import { unpackerOf } from "./codecs.js";
import { type Chunk, damageOf, type RowGroup } from "./footer.js";
import { type LeafReader, MAX_GROUP_BYTES } from "./leaf-reader.js";
import type { BadValue } from "./meanings.js";
import type { Struct } from "./schema.js";

const BATCH_ROWS = 2048;
/** A batch of lists ends early, after so many items or so many bytes of new pages. */
const [BATCH_ITEMS, BATCH_BYTES] = [1 << 15, 64 * MIB];
/** Reading a gap of this size costs a remote file less than another request. */
const GAP_BYTES = 1 << 16;

/** The rest of a row group cannot be read, but the other groups can. */
export class DamagedGroup extends Error {}

export interface Rows {
  readonly count: number;
  readonly columns: readonly ColumnValues[];
  /** Roughly what they take in memory. */
  readonly bytes: number;
}

/** Decodes some columns of one row group, a batch of rows at a time. */
export class GroupReader {
  /** How many rows it has given. */
  done = 0;
  private storedBytes = 0;
  private readonly tally: Tally = { held: 0, total: 0, mostTotal: Number.POSITIVE_INFINITY, items: 0, mostItems: 0 };
  private readonly assemblies: readonly Assembly[];
  /** Of the batch that is being put together, by column. */
  private problems: ColumnValues["problems"][] = [];
  private row = 0;

  constructor(
    schema: Struct,
    private readonly group: RowGroup,
    private readonly fields: readonly WantedField[],
  ) {
    this.assemblies = fields.map(
      (field, index) => new Assembly(schema, field, this.tally, (part, bad) => this.note(index, part, bad)),
    );
  }

  get heldBytes(): number {
    return this.storedBytes + this.tally.held;
  }

  /** Fetches the columns, with one read for those that are neighbours. `name` is the file's. */
  async load(name: string, file: RandomAccess): Promise<void> {
    const wanted = this.assemblies
      .flatMap(({ leaves }) => leaves.map((reader) => ({ reader, ...this.chunkOf(reader, file) })))
      .sort((a, b) => a.start - b.start);
    const ranges: { start: number; end: number; members: typeof wanted }[] = [];
    for (const chunk of wanted) {
      const { start, length } = chunk;
      const last = ranges.at(-1);
      if (last === undefined || start > last.end + GAP_BYTES)
        ranges.push({ start, end: start + length, members: [chunk] });
      else Object.assign(last, { end: Math.max(last.end, start + length) }).members.push(chunk);
    }
    this.storedBytes = ranges.reduce((sum, { start, end }) => sum + end - start, 0);
    if (this.storedBytes > MAX_GROUP_BYTES)
      throw new DamagedGroup(`the columns that are read are over the limit of ${mebibytes(MAX_GROUP_BYTES)}`);
    for (const { start: from, end, members } of ranges) {
      const bytes = Buffer.from(await file.read(from, end - from));
      for (const { reader, start, length, codec } of members)
        reader.open(bytes.subarray(start - from, start - from + length), await unpackerOf(codec, name));
    }
  }

  /** At least one row, and at most so many. Where a batch ends depends only on where it begins. */
  next(most: number = BATCH_ROWS): Rows {
    try {
      return this.decode(Math.min(most, BATCH_ROWS, this.group.rows - this.done));
    } catch (error) {
      throw new DamagedGroup(damageOf(error));
    }
  }

  private decode(most: number): Rows {
    const { assemblies, tally } = this;
    const before = tally.total;
    // A batch keeps within one page of each plain column, and so within the limit on pages.
    let count = assemblies.reduce((least, { flat }) => Math.min(least, flat?.available() ?? least), most);
    this.problems = assemblies.map(() => new Map());
    const assembled = assemblies.map((): Value[] => []);
    if (assemblies.some(({ flat }) => flat === undefined)) count = this.assemble(assembled, count);
    const columns = this.fields.map(({ name }, index): ColumnValues => {
      const values = assembled[index] as Value[];
      const valueAt = assemblies[index]?.flat?.take(count) ?? ((row: number): Value => values[row] as Value);
      return { name, valueAt, problems: this.problems[index] as ColumnValues["problems"] };
    });
    this.done += count;
    if (this.done === this.group.rows) this.checkEnd();
    return { count, columns, bytes: tally.total - before };
  }

  /** Reads the columns that are not plain, row by row. Gives how many rows that was. */
  private assemble(columns: readonly Value[][], most: number): number {
    const { tally } = this;
    const nested = this.assemblies.flatMap(({ flat, read }, index) =>
      flat === undefined ? { read, values: columns[index] as Value[] } : [],
    );
    const start = tally.total;
    tally.items = 0;
    for (this.row = 0; this.row < most && tally.items < BATCH_ITEMS && tally.total - start < BATCH_BYTES; this.row++) {
      tally.mostItems = tally.items + MAX_FRAME_ITEMS;
      tally.mostTotal = tally.total + MAX_GROUP_BYTES;
      for (const { read, values } of nested) values.push(read());
    }
    tally.mostTotal = Number.POSITIVE_INFINITY;
    return this.row;
  }

  private checkEnd(): void {
    const longer = this.assemblies.flatMap(({ leaves }) => leaves).find((reader) => reader.hasEntry());
    if (longer !== undefined) throw new Error(`${excerpt(longer.leaf.name)} has too many values`);
  }

  private note(column: number, part: number, bad: BadValue | undefined): void {
    const { row } = this;
    const problems = this.problems[column] as ColumnValues["problems"];
    const problem: Problem = bad === undefined ? [part] : [part, bad.problem, bad.hint];
    if (problems.get(row)?.push(problem) === undefined) problems.set(row, [problem]);
  }

  private chunkOf({ leaf }: LeafReader, { size }: RandomAccess): Chunk {
    const chunk = this.group.chunks[leaf.column];
    if (chunk === undefined) throw new DamagedGroup(`${excerpt(leaf.name)} is encrypted, or is not in this file`);
    if (chunk.start >= 0 && chunk.length > 0 && chunk.start + chunk.length <= size) return chunk;
    throw new DamagedGroup(`${excerpt(leaf.name)} is said to lie outside the file`);
  }
}
