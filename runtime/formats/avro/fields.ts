// For each type of column, the Avro types that it reads and how their decoded values are converted.
import { isMillis, parseCount } from "../../core/calendar/epoch.js";
import { MAX_PRECISE_DIGITS } from "../../core/limits.js";
import { excerpt } from "../../core/printable.js";
import { type Bytes, binaryToString } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import { longToFloat } from "../../core/values/float.js";
import type { Long } from "../../core/values/long.js";
import { parsePrecise } from "../../core/values/precise.js";
import { isValidMillis, NANOS_PER_MILLI, type Timestamp, timestampOf } from "../../core/values/timestamp.js";
import { unescapeName } from "./names.js";
import { type AvroType, type SchemaTypes, soleMember } from "./types.js";

export type AvroConverter<T> = <F>(decoded: unknown, fault: Fault<F>) => T | F;
/** Gives undefined for a field that such a column cannot read. */
export type AvroKind<T> = (field: AvroType, schema: SchemaTypes) => AvroConverter<T> | undefined;

export const CHECK_SCHEMA = "Check that the schema is the one that the record was written with.";
const MILLIS_A_DAY = 86_400_000;
const UUID_BYTES = 16;
const DURATION_BYTES = 12;
/** A byte holds more than two digits. */
const MAX_DECIMAL_BYTES = MAX_PRECISE_DIGITS / 2;

/** A field is known by its logical type where that changes what it means, and otherwise by how it is stored. */
export function meaningOf(field: AvroType, schema: SchemaTypes): string {
  const { typeName, size, fields } = field;
  const logical = schema.logicalType(field)?.name.replace(/^local-/, "") ?? "";
  if (typeName === "long" && /^time(?:stamp-(?:millis|micros|nanos)|-micros)$/.test(logical)) return logical;
  if (typeName === "int" && logical === "date") return logical;
  if ((typeName === "bytes" || typeName === "fixed") && logical === "decimal") return logical;
  if (size === DURATION_BYTES && logical === "duration") return logical;
  if (size === UUID_BYTES && logical === "uuid") return logical;
  const hasLong = (name: string): boolean => fields?.find((part) => part.name === name)?.type.typeName === "long";
  return hasLong("milliseconds") && hasLong("nanos") ? "TimestampBase" : typeName;
}

/** Lets a kind read a union of its type with "null" too. */
export function orUnion<T>(kind: AvroKind<T>): AvroKind<T> {
  return (field, schema) => {
    if (field.typeName === "null") return (_, fault) => fault.absent();
    const member = soleMember(field);
    const convert = kind(member ?? field, schema);
    if (member === undefined || convert === undefined) return convert;
    return (decoded, fault) => (decoded === null ? fault.absent() : convert(unwrap(decoded), fault));
  };
}

export function unwrap(union: unknown): unknown {
  return Object.values(union as object)[0];
}

/** The keys are what `meaningOf` gives, with a space between those that are converted alike. */
export function scalar<T>(converters: (scale: number) => Readonly<Record<string, AvroConverter<T>>>): AvroKind<T> {
  return orUnion((field, schema) => {
    const meaning = meaningOf(field, schema);
    const choices = Object.entries(converters(schema.logicalType(field)?.scale ?? 0));
    return choices.find(([meanings]) => meanings.split(" ").includes(meaning))?.[1];
  });
}

/** `bytes` are decoded as Bytes, and `fixed` as a Buffer. */
function bytesOf(decoded: unknown): Bytes {
  return typeof decoded === "string" ? decoded : (decoded as Buffer).toString("latin1");
}

function hexOf(decoded: unknown): string {
  return Buffer.from(bytesOf(decoded), "latin1").toString("hex");
}

/** With an exponent, or empty if it is too long. */
function decimalText(decoded: unknown, scale: number): string {
  const hex = hexOf(decoded);
  return hex.length > 2 * MAX_DECIMAL_BYTES ? "" : `${BigInt.asIntN(4 * hex.length, BigInt(`0x0${hex}`))}e${-scale}`;
}

function notDecimal<F>(text: string, fault: Fault<F>): F {
  return fault.raise(`${excerpt(text)} is not a decimal number of up to ${MAX_PRECISE_DIGITS} digits`, CHECK_SCHEMA);
}

function checkedInt<F>(decoded: unknown, fault: Fault<F>): number | F {
  const value = decoded as number;
  return (value | 0) === value ? value : fault.raise(`${value} is too large for an Avro int`, CHECK_SCHEMA);
}

function checkedTime<F>(millis: Long, nanos: Long, fault: Fault<F>): Timestamp | F {
  if (isValidMillis(millis) && nanos >= 0 && nanos < NANOS_PER_MILLI) return timestampOf(millis, Number(nanos));
  return fault.raise(`${excerpt(`${millis} ms and ${nanos} ns`)} is not a TIMESTAMP`, CHECK_SCHEMA);
}

function fineTime(unitsAMilli: bigint): AvroConverter<Timestamp> {
  return (decoded, fault) => {
    const units = BigInt(decoded as Long);
    const rest = ((units % unitsAMilli) + unitsAMilli) % unitsAMilli;
    return checkedTime(Number((units - rest) / unitsAMilli), (BigInt(NANOS_PER_MILLI) * rest) / unitsAMilli, fault);
  };
}

export const avroBoolean: AvroKind<boolean> = scalar(() => ({ boolean: (decoded) => decoded as boolean }));
export const avroInt: AvroKind<number> = scalar(() => ({ "int date": checkedInt }));
export const avroFloat: AvroKind<number> = scalar(() => ({
  "int long float": (decoded) => longToFloat(decoded as Long),
}));

export const avroLong: AvroKind<Long> = scalar<Long>(() => ({
  "int date": checkedInt,
  "long timestamp-millis timestamp-micros timestamp-nanos time-micros": (decoded) => decoded as Long,
}));

export const avroDouble: AvroKind<number> = scalar<number>((scale) => ({
  "int long float double": (decoded) => Number(decoded),
  decimal(decoded, fault) {
    const value = Number.parseFloat(decimalText(decoded, scale));
    return Number.isNaN(value) ? notDecimal(hexOf(decoded), fault) : value;
  },
}));

export const avroString: AvroKind<string> = scalar<string>(() => ({
  "string bytes": (decoded, fault) => binaryToString(decoded as Bytes, fault),
  enum: (decoded) => unescapeName(decoded as string),
  uuid: (decoded) => hexOf(decoded).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
}));

export const avroBinary: AvroKind<Bytes> = scalar(() => ({ "bytes fixed string decimal uuid duration": bytesOf }));

export function avroPrecise(digits: number): AvroKind<bigint> {
  return scalar<bigint>((scale) => ({
    "int long string"(decoded, fault) {
      const text = String(decoded).trim();
      return text === "" ? fault.absent() : (parsePrecise(text, digits) ?? notDecimal(text, fault));
    },
    decimal: (decoded, fault) => parsePrecise(decimalText(decoded, scale), digits) ?? notDecimal(hexOf(decoded), fault),
  }));
}

export const avroTimestamp: AvroKind<Timestamp> = scalar<Timestamp>(() => ({
  long: (decoded, fault) =>
    isMillis(Number(decoded)) ? checkedTime(decoded as Long, 0, fault) : (parseCount(String(decoded)) as Timestamp),
  "timestamp-millis": (decoded, fault) => checkedTime(decoded as Long, 0, fault),
  "timestamp-micros": fineTime(1000n),
  "timestamp-nanos": fineTime(1_000_000n),
  date: (decoded, fault) => checkedTime((decoded as number) * MILLIS_A_DAY, 0, fault),
  TimestampBase(decoded, fault) {
    const { milliseconds, nanos } = decoded as { milliseconds: Long; nanos: Long };
    return checkedTime(milliseconds, nanos, fault);
  },
}));

export function avroList<T, F>(item: AvroKind<T>, itemFault: Fault<F>): AvroKind<readonly (T | F)[]> {
  return orUnion(({ itemsType }, schema) => {
    const convert = itemsType && item(itemsType, schema);
    return convert && ((decoded) => (decoded as unknown[]).map((value) => convert(value, itemFault)));
  });
}
