// From what `avroReader` decoded to a column's value. The compiler has matched the schema to the column.
import { excerpt } from "../../printable.js";
import { type Bytes, binaryToString } from "../../values/binary.js";
import type { Fault } from "../../values/fault.js";
import { longToFloat } from "../../values/float.js";
import type { Long } from "../../values/long.js";
import { isValidMillis, NANOS_PER_MILLI, type Timestamp, timestampOf } from "../../values/timestamp.js";
import { preciseText } from "../text-parsers.js";

export type AvroConverter<T> = <F>(decoded: unknown, fault: Fault<F>) => T | F;

const CHECK_SENDER = "Check the 'schema' property against the sender's.";

export const avroBoolean: AvroConverter<boolean> = (decoded) => decoded as boolean;
export const avroLong: AvroConverter<Long> = (decoded) => decoded as Long;
export const avroDouble: AvroConverter<number> = (decoded) => Number(decoded);
export const avroFloat: AvroConverter<number> = (decoded) => longToFloat(decoded as Long);
export const avroString: AvroConverter<string> = (decoded, fault) => binaryToString(decoded as Bytes, fault);

/** `bytes` are decoded as Bytes, and `fixed` as a Buffer. */
export const avroBinary: AvroConverter<Bytes> = (decoded) =>
  typeof decoded === "string" ? decoded : (decoded as Buffer).toString("latin1");

export const avroInt: AvroConverter<number> = (decoded, fault) => {
  const value = decoded as number;
  return (value | 0) === value ? value : fault.raise(`${value} is too large for an Avro int`, CHECK_SENDER);
};

/** From a string or an integer. */
export function avroPrecise(scale: number): AvroConverter<bigint> {
  const parse = preciseText(scale);
  return (decoded, fault) => parse(String(decoded), fault);
}

function checkedTime<F>(millis: Long, nanos: Long, fault: Fault<F>): Timestamp | F {
  if (isValidMillis(millis) && nanos >= 0 && nanos < NANOS_PER_MILLI) return timestampOf(millis, Number(nanos));
  return fault.raise(`${excerpt(`${millis} ms and ${nanos} ns`)} is not a TIMESTAMP`, CHECK_SENDER);
}

export const avroMillis: AvroConverter<Timestamp> = (decoded, fault) => checkedTime(decoded as Long, 0, fault);

export const avroTimestamp: AvroConverter<Timestamp> = (decoded, fault) => {
  const { milliseconds, nanos } = decoded as { milliseconds: Long; nanos: Long };
  return checkedTime(milliseconds, nanos, fault);
};

/** A union of one type, with or without "null". */
export function avroUnion<T>(convert: AvroConverter<T>): AvroConverter<T> {
  return (decoded, fault) => (decoded === null ? fault.absent() : convert(Object.values(decoded as object)[0], fault));
}

export function avroList<T, F>(convert: AvroConverter<T>, itemFault: Fault<F>): AvroConverter<readonly (T | F)[]> {
  return (decoded) => (decoded as unknown[]).map((item) => convert(item, itemFault));
}
