import type { Bytes } from "../../core/values/binary.js";

export const PRIORITIES: readonly string[] = ["FATAL", "ERROR", "WARN", "INFO", "DEBUG", "TRACE"];
export const INFO = 3;

export interface Attribute {
  readonly key: Bytes;
  readonly value: Bytes;
}

/** An event from either generation of Flume. */
export interface FlumeEvent {
  readonly body: Bytes;
  /** Milliseconds; null if the sender gave no time, and what it gave if that is not one. */
  readonly timestamp: number | string | null;
  /** Within the millisecond. */
  readonly nanos: number;
  /** An index into PRIORITIES. */
  readonly priority: number;
  readonly host: string;
  readonly attributes: readonly Attribute[];
}

export function findAttribute(attributes: readonly Attribute[], key: Bytes): Bytes | null {
  for (const attribute of attributes) if (attribute.key === key) return attribute.value;
  return null;
}

/** The attribute that holds an Avro event's schema. A container's records get it too, so that one reader serves both. */
export const SCHEMA_HEADER = "flume.avro.schema.literal";
