import { causeOf } from "../../core/errors.js";
import { MAX_EVENT_BYTES, mebibytes } from "../../core/limits.js";
import { excerpt, shorten } from "../../core/printable.js";
import { type Bytes, showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { EventBatch } from "../events/batch.js";
import { SCHEMA_HEADER } from "../events/flume-event.js";
import { CONFLUENT_HEADER_BYTES, mayHaveConfluentHeader } from "../events/trim.js";
import { AvscInput, decodingProblem } from "./codec.js";
import { type AvroKind, CHECK_SCHEMA } from "./fields.js";
import { findField } from "./find-field.js";
import { UNUSUAL } from "./flat-record.js";
import { AvroSchema } from "./schema.js";
import { type AvroRecord, nameOf, type SchemaTypes, soleMember } from "./types.js";

/** Senders and files may take turns, each with a schema of its own. */
const SCHEMAS_KEPT = 64;
const USE_REGISTRY = "If it is from Confluent's serializer, registry= on the kafka source finds its schema.";
const NEEDS_SCHEMA = `Set the 'schema' property. ${USE_REGISTRY}`;
const OTHER_VERSION = `${CHECK_SCHEMA} ${USE_REGISTRY}`;
const AMBIGUOUS = "Set 'wire.format' to 'confluent' or 'bare'.";

/** Reads events that are each one binary record, of the schema that comes with them or else of the declared one. */
export class AvroRecords {
  private current: AvroSchema | undefined = undefined;
  private events: EventBatch | undefined = undefined;
  private start = 0;
  private problem = "";
  /** Whether the last record of the declared schema had Confluent's header. Undefined before the first. */
  private hadHeader: boolean | undefined;
  /** Undefined while the schema's FlatRecord has been enough. */
  private decoded: AvroRecord | undefined = undefined;
  private readonly declared: AvroSchema | undefined;
  /** By their text; a string says why one cannot be used. */
  private readonly known = new Map<Bytes, AvroSchema | string>();
  private lastText: Bytes | undefined;
  private last: AvroSchema | string = "";

  constructor(
    declared: string | null,
    private readonly fault: Fault<null>,
    /** Whether the records of the declared schema have Confluent's header, if the script says. */
    private readonly confluent?: boolean,
  ) {
    this.declared = declared === null ? undefined : new AvroSchema(declared);
  }

  /** The current event's schema. Its type is narrow, since generated code must be checked without avsc's types. */
  get schema(): SchemaTypes | undefined {
    return this.current;
  }

  /** Decodes the current event, or rejects it and gives false. */
  decode(events: EventBatch): boolean {
    const text = events.attribute(SCHEMA_HEADER);
    const schema = text === null ? this.declared : this.schemaOf(text);
    if (schema === undefined) {
      return this.reject(`the event has no ${SCHEMA_HEADER} header`, NEEDS_SCHEMA);
    }
    if (typeof schema === "string") return this.reject(`its ${SCHEMA_HEADER} header ${schema}`, "Correct the sender.");

    this.current = schema;
    this.events = events;
    // The records of a file have been cut out by the schema, and so are bare.
    const mayHaveHeader = text === null && this.confluent !== false && events.layout.flumeEvents !== undefined;
    return mayHaveHeader ? this.decodeDeclared(events) : this.decodeBare(events);
  }

  private decodeBare({ start }: EventBatch): boolean {
    return this.fitsFrom(start) || this.rejectMisfit(CHECK_SCHEMA);
  }

  /** A bare record may begin with a zero byte too, so one that reads both ways follows the record before it. */
  private decodeDeclared(events: EventBatch): boolean {
    const { bytes, start, end } = events;
    const afterHeader = start + CONFLUENT_HEADER_BYTES;
    if (!mayHaveConfluentHeader(bytes, start, end)) {
      if (this.confluent) return this.reject("the event lacks Confluent's header", "Check 'wire.format'.");
      if (!this.decodeBare(events)) return false;
      this.hadHeader = false;
      return true;
    }
    if (this.confluent) return this.fitsFrom(afterHeader) || this.rejectMisfit(OTHER_VERSION);
    if (this.hadHeader !== undefined && this.fitsFrom(this.hadHeader ? afterHeader : start)) return true;
    const [withHeader, bare] = [this.fitsFrom(afterHeader), this.fitsFrom(start)];
    if (withHeader && bare)
      return this.reject("the event is a record both with and without Confluent's header", AMBIGUOUS);
    if (!withHeader && !bare) return this.rejectMisfit(OTHER_VERSION);
    this.hadHeader = withHeader;
    return this.fitsFrom(withHeader ? afterHeader : start);
  }

  /** Whether the rest of the event is exactly one record, which is then the current one. */
  private fitsFrom(start: number): boolean {
    const { bytes, end } = this.events as EventBatch;
    this.start = start;
    this.decoded = undefined;
    return this.current?.flat?.pass(bytes, start, end) === end || this.decodeWhole();
  }

  /** The value of one of the record's own fields, or UNUSUAL. */
  fieldAt(index: number): unknown {
    return this.decoded === undefined ? this.current?.flat?.valueAt(index, this.events as EventBatch) : UNUSUAL;
  }

  record(): AvroRecord {
    if (this.decoded === undefined) this.decodeWhole();
    return this.decoded as AvroRecord;
  }

  private decodeWhole(): boolean {
    const { bytes, end } = this.events as EventBatch;
    const input = new AvscInput(bytes.subarray(this.start, end), 0);
    try {
      this.decoded = (this.current as AvroSchema).decoder.read(input);
      if (input.pos === input.buf.length) return true;
      this.problem = "bytes follow its end";
    } catch (error) {
      this.problem = decodingProblem(error);
    }
    return false;
  }

  private rejectMisfit(hint: string): false {
    return this.reject(`the event is not a record of the schema: ${this.problem}`, hint);
  }

  private reject(problem: string, hint: string): false {
    this.fault.raise(problem, hint);
    return false;
  }

  private schemaOf(text: Bytes): AvroSchema | string {
    if (text === this.lastText) return this.last;
    if (text.length > MAX_EVENT_BYTES) return `is over the limit of ${mebibytes(MAX_EVENT_BYTES)}`;
    if (!this.known.has(text)) {
      if (this.known.size === SCHEMAS_KEPT) this.known.clear();
      // A copy, since a slice would keep its whole batch alive.
      this.known.set(Buffer.from(text, "latin1").toString("latin1"), parsed(text));
    }
    this.lastText = text;
    this.last = this.known.get(text) as AvroSchema | string;
    return this.last;
  }
}

function parsed(text: Bytes): AvroSchema | string {
  try {
    return new AvroSchema(showBytes(text));
  } catch (error) {
    return causeOf(error);
  }
}

/** Reads one column of the current record. It is matched to each schema when that is first met. */
export class AvroColumn<T, F> {
  private readonly readers = new WeakMap<SchemaTypes, () => T | F>();
  private schema: SchemaTypes | undefined = undefined;
  private reader: (() => T | F) | undefined = undefined;

  constructor(
    private readonly records: AvroRecords,
    private readonly name: string,
    private readonly kind: AvroKind<T>,
    private readonly fault: Fault<F>,
  ) {}

  read(): T | F {
    const schema = this.records.schema as SchemaTypes;
    if (schema !== this.schema) {
      this.schema = schema;
      this.reader = this.readers.get(schema) ?? this.readerFor(schema);
      this.readers.set(schema, this.reader);
    }
    return (this.reader as () => T | F)();
  }

  private readerFor(schema: SchemaTypes): () => T | F {
    const { name, fault, records } = this;
    const field = findField(schema.root, name);
    if (field === undefined) {
      const hint = `Its fields are ${shorten(schema.root.fields?.map(nameOf).join(", ") ?? "", 200)}.`;
      return () => fault.raise(`the record's schema has no field ${excerpt(name)}`, hint);
    }
    const convert = this.kind(field.type, schema);
    if (convert === undefined) {
      const problem = `the schema's field is ${shorten(schema.describe(field.type))}`;
      return () => fault.raise(problem, "Declare the column as the type that the field is stored as.");
    }
    const { index } = field;
    const convertMember = this.kind(soleMember(field.type) ?? field.type, schema) ?? convert;
    return () => {
      const value = index === undefined ? UNUSUAL : records.fieldAt(index);
      if (value !== UNUSUAL) return value === null ? fault.absent() : convertMember(value, fault);
      const decoded = field.take(records.record());
      return decoded === undefined ? fault.absent() : convert(decoded, fault);
    };
  }
}
