// The table over a topic or over files, as far as that does not depend on the format of the events.

import type { SourceSpecOf } from "../../../../runtime/connectors/source-spec.js";
import { IDLE_TIME, numberSetting } from "../../../../runtime/core/settings.js";
import { RESERVED } from "../extras.js";
import type { Job, Options, ProblemReporter } from "../job.js";
import { connectorOptions, ENVELOPE, keyOptions } from "../kafka.js";
import { clauses, name, type Sql, sql, token } from "../sql/fragment.js";
import { Names } from "../sql/names.js";
import { fileOptions } from "./files.js";
import type { Attributes } from "./headers.js";

export type ReadableSource = SourceSpecOf<"file" | "hdfs" | "kafka">;

const PLACES: Readonly<Record<string, string>> = { topic: "STRING", partition: "INT", offset: "BIGINT" };

export class SourceTable {
  /** The declarations of the columns, which are added as they are asked for. */
  readonly columns: Sql[] = [];
  readonly names: Sql[] = [];
  /** Undefined for files. */
  readonly attributes: Attributes | undefined;
  private readonly added = new Map<string, Sql>();
  private fresh = new Names(RESERVED);
  private format: Options = {};

  constructor(
    private readonly source: ReadableSource,
    private readonly job: Job,
  ) {
    this.attributes = source.kind === "kafka" ? (key) => this.attribute(key, source.envelope === true) : undefined;
  }

  declareRecords(fields: readonly (readonly [name: string, type: Sql])[]): void {
    for (const [field, type] of fields) this.declare(name(field), type);
    this.fresh = new Names([...RESERVED, ...this.names]);
    this.format = { format: "avro" };
  }

  /** Gives the text of an event. */
  declareText(encoding: string | null): Sql {
    const { source } = this;
    if (source.kind === "kafka" && source.envelope) {
      this.declareRecords(ENVELOPE);
      return encoding === null ? sql`CAST(${name("body")} AS STRING)` : sql`DECODE(${name("body")}, ${encoding})`;
    }
    this.format = { format: "raw", "raw.charset": encoding ?? undefined };
    return this.column("line", token("STRING"));
  }

  /** A record with a null value is no event. */
  hasValue(): Sql {
    return sql`${this.added.get("line") ?? name("body")} IS NOT NULL`;
  }

  /** When Kafka took the record. */
  recordTime(): Sql {
    return sql`CAST(${this.metadata("timestamp", "TIMESTAMP_LTZ(3)")} AS TIMESTAMP(3))`;
  }

  /** A flow with no window goes on from its group's offsets, and so does its job. */
  options(hasWatermark: boolean, complaints: ProblemReporter): Options {
    const { source, format, job } = this;
    if (source.kind !== "kafka") return { ...fileOptions(source, job.folder, complaints), ...format };
    const start = source.fromEnd ? "latest" : "earliest";
    const goesOn = source.group !== undefined && !hasWatermark;
    return {
      ...connectorOptions(source, job.folder),
      "properties.group.id": source.group,
      "properties.isolation.level": "read_committed",
      "properties.auto.offset.reset": goesOn ? start : "earliest",
      "scan.startup.mode": goesOn ? "group-offsets" : `${start}-offset`,
      "scan.topic-partition-discovery.interval": "5 s",
      "scan.watermark.idle-timeout": hasWatermark ? `${numberSetting(job.settings, IDLE_TIME)} ms` : undefined,
      ...format,
    };
  }

  private attribute(key: string, hasEnvelope: boolean): Sql {
    const place = Object.hasOwn(PLACES, key) ? [this.metadata(key, PLACES[key] as string)] : [];
    const values = [
      ...(hasEnvelope ? [sql`CAST(${name("headers")}[${key}] AS BYTES)`] : []),
      sql`${this.metadata("headers", "MAP<STRING, BYTES>")}[${key}]`,
      ...place.map((value) => sql`CAST(CAST(${value} AS STRING) AS BYTES)`),
      ...(key === "key" ? [this.recordKey()] : []),
    ];
    return values.length === 1 ? (values[0] as Sql) : sql`COALESCE(${values})`;
  }

  private recordKey(): Sql {
    const key = this.column("record_key", token("BYTES"));
    this.format = { ...this.format, ...keyOptions(key) };
    return key;
  }

  private metadata(key: string, type: string): Sql {
    return this.column(`record_${key}`, sql`${token(type)} METADATA FROM ${key} VIRTUAL`);
  }

  private column(wish: string, type: Sql): Sql {
    const column = this.added.get(wish) ?? this.declare(this.fresh.fresh(wish), type);
    this.added.set(wish, column);
    return column;
  }

  private declare(column: Sql, type: Sql): Sql {
    this.names.push(column);
    this.columns.push(clauses([column, type]));
    return column;
  }
}
