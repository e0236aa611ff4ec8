import type { Encoding, PageHeader } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { causeOf, hasCode } from "../../core/errors.js";
import { MIB, mebibytes } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import type { Value } from "../../core/values/type.js";
import type { Unpack } from "./codecs.js";
import { afterLength, readRuns, STRING_BYTES, valuesOf, viewOf } from "./encodings.js";
import { type BadValue, type Convert, same, type ValueAt } from "./meanings.js";
import type { Leaf } from "./schema.js";

/** Of a row group's columns that are read: as they are stored, and again for their current pages. */
export const MAX_GROUP_BYTES: number = 1024 * MIB;
const MAX_PAGE_BYTES = 256 * MIB;
const MAX_HEADER_BYTES = 4 * MIB;
/** What a value may take beside its page: its levels, and its index or its number. */
const BYTES_A_VALUE = 16;
const NO_LEVELS = new Uint8Array(0);

/** What the readers of one row group have unpacked. */
export interface Usage {
  /** The bytes of their dictionaries and current pages. */
  held: number;
  /** The bytes of all the pages so far. */
  total: number;
  /** The total past which the current row is too large. */
  mostTotal: number;
}

/** Reads one column of one row group, a page at a time. An entry is a value, a NULL or an empty list. */
export class LeafReader {
  private dictionary: readonly (Value | BadValue)[] = [];
  private pageBytes = 0;
  private entries = 0;
  private entry = 0;
  /** Empty if every entry is a value. */
  private definitions: Uint8Array = NO_LEVELS;
  private repetitions: Uint8Array = NO_LEVELS;
  /** By its place among the page's values. */
  private valueAt: ValueAt = () => null;
  private value = 0;
  private rest: Buffer = Buffer.alloc(0);
  private unpack: Unpack = () => undefined;

  constructor(
    readonly leaf: Leaf,
    private readonly convert: Convert,
    private readonly usage: Usage,
  ) {}

  open(chunk: Buffer, unpack: Unpack): void {
    this.rest = chunk;
    this.unpack = unpack;
  }

  /** How many entries the current page still has, which is at least one. */
  available(): number {
    if (!this.hasEntry()) throw new Error(`${excerpt(this.leaf.name)} has too few values`);
    return this.entries - this.entry;
  }

  hasEntry(): boolean {
    while (this.entry === this.entries && this.rest.length > 0) this.readPage();
    return this.entry < this.entries;
  }

  /** The next entry's level. */
  definition(): number {
    if (this.entry === this.entries) this.available();
    return this.definitions.length === 0 ? this.leaf.definition : (this.definitions[this.entry] as number);
  }

  /** The next entry's level, which is 0 at the start of a row and after the last. */
  repetition(): number {
    return this.hasEntry() ? (this.repetitions[this.entry] ?? 0) : 0;
  }

  next(): Value | BadValue {
    const isValue = this.definition() === this.leaf.definition;
    this.entry++;
    return isValue ? this.valueAt(this.value++) : null;
  }

  /** Passes so many of the available entries, and gives a function that decodes any of them, by its place from 0. */
  take(count: number): ValueAt {
    const { definitions, valueAt, entry, value: first } = this;
    const { definition } = this.leaf;
    this.entry += count;
    if (definitions.length === 0) {
      this.value += count;
      return (row) => valueAt(first + row);
    }
    const places = new Int32Array(count);
    for (let row = 0; row < count; row++) places[row] = definitions[entry + row] === definition ? this.value++ : -1;
    return (row) => (places[row] === -1 ? null : valueAt(places[row] as number));
  }

  private readPage(): void {
    const input = { view: viewOf(this.rest.subarray(0, MAX_HEADER_BYTES)), offset: 0 };
    const header = parquetHeader(input);
    const { compressed_page_size: length, uncompressed_page_size: size, crc } = header;
    const stored = this.rest.subarray(input.offset, input.offset + length);
    if (stored.length !== length || !(size >= 0)) throw new Error("a page's length is wrong");
    if (size > MAX_PAGE_BYTES) throw new Error(`a page unpacks to over the limit of ${mebibytes(MAX_PAGE_BYTES)}`);
    if (crc !== undefined && process.getBuiltinModule("node:zlib").crc32(stored) !== crc >>> 0)
      throw new Error("a page's checksum is wrong");
    this.rest = this.rest.subarray(input.offset + length);

    if (header.type === "DICTIONARY_PAGE") this.readDictionary(header, stored);
    else if (header.type === "DATA_PAGE") this.readFirstVersion(header, stored);
    else if (header.type === "DATA_PAGE_V2") this.readSecondVersion(header, stored);
  }

  private readDictionary(
    { dictionary_page_header: header, uncompressed_page_size: size }: PageHeader,
    stored: Buffer,
  ): void {
    const count = header?.num_values as number;
    this.reserve(size, count);
    this.hold(STRING_BYTES * count);
    // The dictionary is kept to the end.
    this.pageBytes = 0;
    const valueAt = this.decoded("PLAIN", this.unpacked(stored, size), count);
    this.dictionary = Array.from({ length: count }, (_, index) => valueAt(index));
  }

  private readFirstVersion(
    { data_page_header: header, uncompressed_page_size: size }: PageHeader,
    stored: Buffer,
  ): void {
    if (header === undefined) throw new Error("a page's header is damaged");
    this.reserve(size, header.num_values);
    let page = this.unpacked(stored, size);
    const levels = (most: number, encoding: Encoding): Buffer => {
      if (most === 0) return page;
      if (encoding !== "RLE")
        throw new Error(`a page's levels have the encoding ${encoding}, which a flow cannot read`);
      const runs = afterLength(page);
      page = page.subarray(4 + runs.length);
      return runs;
    };
    const repetitions = levels(this.leaf.repetition, header.repetition_level_encoding);
    const definitions = levels(this.leaf.definition, header.definition_level_encoding);
    this.begin(header, repetitions, definitions, page);
  }

  /** Its levels are not compressed. */
  private readSecondVersion(
    { data_page_header_v2: header, uncompressed_page_size: size }: PageHeader,
    stored: Buffer,
  ): void {
    const middle = header?.repetition_levels_byte_length ?? -1;
    const end = middle + (header?.definition_levels_byte_length ?? -1);
    if (header === undefined || !(middle >= 0 && middle <= end && end <= Math.min(size, stored.length)))
      throw new Error("a page's header is damaged");
    this.reserve(size, header.num_values);
    const page = header.is_compressed ? this.unpacked(stored.subarray(end), size - end) : stored.subarray(end);
    this.begin(header, stored.subarray(0, middle), stored.subarray(middle, end), page);
  }

  private begin(
    { num_values: entries, encoding }: { readonly num_values: number; readonly encoding: Encoding },
    repetitions: Buffer,
    definitions: Buffer,
    page: Buffer,
  ): void {
    const { leaf } = this;
    this.repetitions = levelsOf(repetitions, leaf.repetition, entries);
    const levels = levelsOf(definitions, leaf.definition, entries);
    let count = entries;
    for (let entry = 0; entry < levels.length; entry++) if (levels[entry] !== leaf.definition) count--;
    this.definitions = count === entries ? NO_LEVELS : levels;
    this.valueAt = encoding?.endsWith("_DICTIONARY") ? this.lookedUp(page, count) : this.decoded(encoding, page, count);
    this.entries = entries;
    this.entry = 0;
    this.value = 0;
  }

  private lookedUp(page: Buffer, count: number): ValueAt {
    const { dictionary } = this;
    const indexes = new Int32Array(count);
    readRuns(page.subarray(1), page[0] ?? 0, indexes, dictionary.length);
    return (index) => dictionary[indexes[index] as number] as Value | BadValue;
  }

  private decoded(encoding: Encoding, page: Buffer, count: number): ValueAt {
    const { convert } = this;
    const values = valuesOf(encoding, page, count, this.leaf.element, (bytes) => this.hold(bytes));
    return convert === same ? values : (index) => convert(values(index) as never);
  }

  /** For a new page, which takes the place of the last. */
  private reserve(size: number, count: number): void {
    if (!Number.isInteger(count) || count < 0) throw new Error("a page's header is damaged");
    this.usage.held -= this.pageBytes;
    this.pageBytes = 0;
    this.hold(size + BYTES_A_VALUE * count);
  }

  private hold(bytes: number): void {
    this.pageBytes += bytes;
    this.usage.held += bytes;
    this.usage.total += bytes;
    if (this.usage.held > MAX_GROUP_BYTES || this.usage.total > this.usage.mostTotal)
      throw new Error(`its pages unpack to over the limit of ${mebibytes(MAX_GROUP_BYTES)}`);
  }

  private unpacked(stored: Buffer, size: number): Buffer {
    try {
      const page = size === 0 ? Buffer.alloc(0) : this.unpack(stored, size);
      if (page?.length === size) return page;
    } catch (error) {
      if (!hasCode(error, "ERR_BUFFER_TOO_LARGE")) throw new Error(`a page is damaged (${causeOf(error)})`);
    }
    throw new Error("a page does not unpack to the length that its header gives");
  }
}

function levelsOf(runs: Buffer, most: number, entries: number): Uint8Array {
  if (most === 0) return NO_LEVELS;
  const levels = new Uint8Array(entries);
  readRuns(runs, 32 - Math.clz32(most), levels, most + 1);
  return levels;
}
