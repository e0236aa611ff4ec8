// Between a flow's values and those that a user's function sees, which have one JavaScript type for each SQL type.

import { DAY } from "../calendar/civil.js";
import { causeOf } from "../errors.js";
import { shorten } from "../printable.js";
import { timestampToDate } from "./date.js";
import type { Fault } from "./fault.js";
import type { Interval } from "./interval.js";
import { intervalOf, intervalParts, isValidInterval } from "./interval.js";
import { fitsLong, toLong } from "./long.js";
import type { Entries } from "./nested.js";
import { parsePrecise, preciseToText } from "./precise.js";
import { isValidMillis, millisOf, NANOS_PER_MILLI } from "./timestamp.js";
import { formatType, type Type, type Value } from "./type.js";

function outward(value: Value, type: Type): unknown {
  if (value === null) return null;
  switch (type.kind) {
    case "BIGINT":
      return BigInt(value as number);
    case "PRECISE":
      return preciseToText(value as bigint, type.scale);
    case "BINARY":
      return Buffer.from(value as string, "latin1");
    case "TIMESTAMP":
      return new Date(millisOf(value as number));
    case "DATE":
      return new Date((value as number) * DAY);
    case "INTERVAL": {
      const [months, days, millis, nanos] = intervalParts(value as Interval);
      return { months, days, milliseconds: millis + nanos / NANOS_PER_MILLI };
    }
    case "JSON":
      return JSON.parse(value as string);
    case "STRUCT":
      return Object.fromEntries(
        type.fields.map((field, index) => [
          field.name,
          outward((value as readonly Value[])[index] as Value, field.type),
        ]),
      );
    case "MAP":
      return new Map((value as Entries).map(([key, item]) => [outward(key, type.key), outward(item, type.value)]));
    case "LIST":
      return (value as readonly Value[]).map((item) => outward(item, type.element));
    case "BOOLEAN":
    case "INT":
    case "FLOAT":
    case "DOUBLE":
    case "STRING":
    case "NULL":
      return value;
  }
}

/** Converts a function's result. Gives undefined if it is not a value of the type. */
function inward(given: unknown, type: Type): Value | undefined {
  if (given === null || given === undefined) return type.nullable ? null : undefined;
  const whole = typeof given === "bigint" || Number.isSafeInteger(given) ? BigInt(given as number) : undefined;
  switch (type.kind) {
    case "BOOLEAN":
      return typeof given === "boolean" ? given : undefined;
    case "INT":
      return whole !== undefined && BigInt.asIntN(32, whole) === whole ? Number(whole) : undefined;
    case "BIGINT":
      return whole !== undefined && fitsLong(whole) ? toLong(whole) : undefined;
    case "FLOAT":
    case "DOUBLE":
      if (typeof given !== "number") return undefined;
      return type.kind === "FLOAT" ? Math.fround(given) : given;
    case "PRECISE":
      return typeof given === "object" ? undefined : parsePrecise(String(given), type.scale);
    case "STRING":
      return typeof given === "string" && given.isWellFormed() ? given : undefined;
    case "BINARY":
      return given instanceof Uint8Array ? Buffer.from(given).toString("latin1") : undefined;
    case "TIMESTAMP": {
      const millis = given instanceof Date ? given.getTime() : Number(whole);
      return isValidMillis(millis) ? millis : undefined;
    }
    case "DATE":
      return given instanceof Date && isValidMillis(given.getTime()) ? timestampToDate(given.getTime()) : undefined;
    case "INTERVAL":
      return isRecord(given) ? intervalFrom(given) : undefined;
    case "JSON":
      return jsonFrom(given);
    case "LIST":
      return Array.isArray(given) ? allOf(Array.from(given, (item) => inward(item, type.element))) : undefined;
    case "STRUCT": {
      if (!isRecord(given)) return undefined;
      return allOf(
        type.fields.map((field) => inward(Object.hasOwn(given, field.name) ? given[field.name] : null, field.type)),
      );
    }
    case "MAP": {
      const pairs = given instanceof Map ? [...given] : isRecord(given) ? Object.entries(given) : undefined;
      const entries =
        pairs && allOf(pairs.map(([key, item]) => allOf([inward(key, type.key), inward(item, type.value)])));
      const keys = new Set((entries as Entries | undefined)?.map(([key]) => key));
      return keys.size === entries?.length ? entries : undefined;
    }
    case "NULL":
      return undefined;
  }
}

function allOf(parts: readonly (Value | undefined)[]): readonly Value[] | undefined {
  return parts.includes(undefined) ? undefined : (parts as Value[]);
}

function isRecord(given: unknown): given is Readonly<Record<string, unknown>> {
  return Object.prototype.toString.call(given) === "[object Object]";
}

function intervalFrom({
  months = 0,
  days = 0,
  milliseconds = 0,
  ...others
}: Readonly<Record<string, unknown>>): Interval | undefined {
  if (!Number.isInteger(months) || !Number.isInteger(days) || typeof milliseconds !== "number") return undefined;
  const nanos = Math.round((milliseconds % 1) * NANOS_PER_MILLI);
  const interval = intervalOf(months as number, days as number, Math.trunc(milliseconds), nanos);
  return isValidInterval(interval) && Object.keys(others).length === 0 ? interval : undefined;
}

function jsonFrom(given: unknown): string | undefined {
  try {
    return JSON.stringify(given);
  } catch {
    return undefined;
  }
}

export class UserFunction<T extends Value> {
  constructor(
    private readonly name: string,
    private readonly body: (...args: never[]) => unknown,
    private readonly types: { readonly parameters: readonly Type[]; readonly result: Type },
  ) {
    if (typeof body !== "function") throw new Error(`what the module exports as ${name} is not a function`);
  }

  call<F>(args: readonly Value[], fault: Fault<F>): T | F {
    const { parameters, result } = this.types;
    if (args.some((arg, index) => arg === null && !parameters[index]?.nullable)) return fault.absent();
    let given: unknown;
    try {
      given = Reflect.apply(
        this.body,
        undefined,
        args.map((arg, index) => outward(arg, parameters[index] as Type)),
      );
    } catch (error) {
      const nulls = args.includes(null) ? " It was given null; a parameter that is NOT NULL spares it that." : "";
      return fault.raise(`it threw ${shorten(causeOf(error), 200)}`, `Correct ${this.name}.${nulls}`);
    }
    if (given instanceof Promise) {
      given.catch(() => {});
      return fault.raise("it returned a promise", "A function must give its value at once, and cannot be async.");
    }
    const value = inward(given, result);
    if (value !== undefined) return value === null ? fault.absent() : (value as T);
    const shown = process.getBuiltinModule("node:util").inspect(given, { breakLength: Number.POSITIVE_INFINITY });
    return fault.raise(
      `it returned ${shorten(shown)}, which is no ${formatType(result)}`,
      `Correct ${this.name}, or its RETURNS.`,
    );
  }
}
