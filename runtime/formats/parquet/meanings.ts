// What a column's stored values mean, by its logical type.

import type { SchemaElement } from "hyparquet";
import { parseFloat16 } from "hyparquet/src/convert.js";
import { DAY } from "../../core/calendar/civil.js";
import { MAX_PRECISE_DIGITS } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, decodeUtf8, showBytes } from "../../core/values/binary.js";
import { isValidDate } from "../../core/values/date.js";
import type { Fault } from "../../core/values/fault.js";
import { intervalOf, intervalTotal } from "../../core/values/interval.js";
import type { Long } from "../../core/values/long.js";
import { isValidMillis, NANOS_PER_MILLI, timestampOf } from "../../core/values/timestamp.js";
import type { SimpleKind, Value } from "../../core/values/type.js";

/** As Parquet stores it: an INT64 is a Long, and an INT96 or an array of bytes is Bytes. */
export type Stored = boolean | Long | Bytes;

/** Stands in for a value that is bad. It is reported only if the query comes to read it. */
export class BadValue {
  constructor(
    readonly problem: string,
    readonly hint: string,
  ) {}
}

export type Convert = (value: never) => Value | BadValue;

export type ValueAt = (index: number) => Value | BadValue;

export const same = (value: Value): Value => value;

export const AS_BAD_VALUE: Fault<BadValue | null> = {
  raise: (problem, hint) => new BadValue(problem, hint),
  absent: () => null,
};

export interface Meaning {
  /** A TIME is a BIGINT of nanoseconds since midnight. */
  readonly kind: SimpleKind | "PRECISE" | "TIME";
  readonly scale?: number;
  /** Undefined if the stored value is that value already. */
  readonly decode?: Convert;
}

const CHECK_WRITER = "Check the program that wrote the file.";
/** The Julian day of 1970-01-01. */
const EPOCH_DAY = 2_440_588;
const NANOS: Readonly<Record<string, number>> = { MILLIS: NANOS_PER_MILLI, MICROS: 1000, NANOS: 1 };
const PLAIN = { BOOLEAN: "BOOLEAN", INT32: "INT", INT64: "BIGINT", FLOAT: "FLOAT", DOUBLE: "DOUBLE" } as const;

const bufferOf = (bytes: Bytes): Buffer => Buffer.from(bytes, "latin1");

export function textOf(bytes: Bytes): string | BadValue {
  return (
    decodeUtf8(bytes) ?? new BadValue(`${excerpt(showBytes(bytes))} is not UTF-8`, "Declare the column as BINARY.")
  );
}

function checkedTime(millis: number, nanos: number): Value | BadValue {
  return isValidMillis(millis)
    ? timestampOf(millis, nanos)
    : new BadValue(`${millis} ms is not a TIMESTAMP`, CHECK_WRITER);
}

function timeIn(unitNanos: number): (count: Long) => Value | BadValue {
  const perMilli = NANOS_PER_MILLI / unitNanos;
  const bigPerMilli = BigInt(perMilli);
  return (count) => {
    const whole = typeof count === "number" ? Math.floor(count / perMilli) : Number(count / bigPerMilli);
    const isExact = typeof count === "number" && count > -(2 ** 52) && count < 2 ** 52;
    const part = isExact ? count - whole * perMilli : Number(BigInt(count) - BigInt(whole) * bigPerMilli);
    return part < 0 ? checkedTime(whole - 1, (part + perMilli) * unitNanos) : checkedTime(whole, part * unitNanos);
  };
}

/** Impala's and Spark's: nanoseconds since midnight, and a Julian day. */
function int96Time(stored: Bytes): Value | BadValue {
  const bytes = bufferOf(stored);
  const nanos = bytes.readInt32LE(4) * 2 ** 32 + bytes.readUInt32LE(0);
  const millis = Math.floor(nanos / NANOS_PER_MILLI);
  if (!Number.isSafeInteger(nanos)) return new BadValue(`${nanos} ns is not a time of day`, CHECK_WRITER);
  return checkedTime((bytes.readInt32LE(8) - EPOCH_DAY) * DAY + millis, nanos - millis * NANOS_PER_MILLI);
}

export function checkedDate(days: number): Value | BadValue {
  return isValidDate(days) ? days : new BadValue(`day ${days} is beyond every DATE`, CHECK_WRITER);
}

/** In two's complement, with the highest byte first. */
function unscaled(bytes: Bytes): Value | BadValue {
  // A byte holds more than two digits.
  if (bytes.length > MAX_PRECISE_DIGITS / 2)
    return new BadValue(`a decimal is over the limit of ${MAX_PRECISE_DIGITS} digits`, CHECK_WRITER);
  let value = bytes.charCodeAt(0) >= 128 ? -1 : 0;
  for (let at = 0; at < bytes.length; at++) value = value * 256 + bytes.charCodeAt(at);
  if (Math.abs(value) < 2 ** 52) return BigInt(value);
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x${bufferOf(bytes).toString("hex")}`));
}

function interval(stored: Bytes): Value | BadValue {
  const bytes = bufferOf(stored);
  return intervalTotal(
    intervalOf(bytes.readUInt32LE(0), bytes.readUInt32LE(4), bytes.readUInt32LE(8), 0),
    AS_BAD_VALUE,
  );
}

function uuid(bytes: Bytes): string {
  return bufferOf(bytes)
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** An annotation that does not suit the stored type is passed over. */
export function meaningOf(element: SchemaElement): Meaning {
  const { type, type_length: width, logical_type: logical, converted_type: converted = "" } = element;
  const [oldName = "", oldDetail = ""] = converted.split("_");
  const name = logical?.type ?? oldName;
  const unit = NANOS[logical !== undefined && "unit" in logical ? logical.unit : oldDetail] ?? NANOS_PER_MILLI;
  const isUnsigned = logical?.type === "INTEGER" ? !logical.isSigned : oldName === "UINT";
  const scale = (logical?.type === "DECIMAL" ? logical.scale : element.scale) ?? 0;
  const isDecimal = name === "DECIMAL" && Number.isInteger(scale) && scale >= 0 && scale <= MAX_PRECISE_DIGITS;
  if (name === "NULL") return { kind: "NULL" };

  switch (type) {
    case "INT32":
    case "INT64":
      if (isDecimal) return { kind: "PRECISE", scale, decode: BigInt };
      if (name === "TIMESTAMP") return { kind: "TIMESTAMP", decode: timeIn(unit) };
      if (name === "TIME") return { kind: "TIME", decode: (count: Long) => Number(count) * unit };
      if (name === "DATE" && type === "INT32") return { kind: "DATE", decode: checkedDate };
      if (isUnsigned && type === "INT64")
        return { kind: "PRECISE", scale: 0, decode: (value: Long) => BigInt.asUintN(64, BigInt(value)) };
      if (isUnsigned && Number(logical?.type === "INTEGER" ? logical.bitWidth : oldDetail) === 32)
        return { kind: "BIGINT", decode: (value: number) => value >>> 0 };
      return { kind: PLAIN[type] };
    case "BOOLEAN":
    case "FLOAT":
    case "DOUBLE":
      return { kind: PLAIN[type] };
    case "INT96":
      return { kind: "TIMESTAMP", decode: int96Time };
    default: {
      const size = type === "FIXED_LEN_BYTE_ARRAY" ? width : undefined;
      if (isDecimal) return { kind: "PRECISE", scale, decode: unscaled };
      if (name === "STRING" || name === "UTF8" || name === "ENUM") return { kind: "STRING", decode: textOf };
      if (name === "JSON") return { kind: "JSON", decode: textOf };
      if (name === "UUID" && size === 16) return { kind: "STRING", decode: uuid };
      if (name === "INTERVAL" && size === 12) return { kind: "INTERVAL", decode: interval };
      if (name === "FLOAT16" && size === 2)
        return { kind: "FLOAT", decode: (bytes: Bytes) => parseFloat16(bufferOf(bytes)) as number };
      return { kind: "BINARY" };
    }
  }
}
