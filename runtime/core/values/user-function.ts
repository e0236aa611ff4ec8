// Between a flow's values and those that a user's function sees, which have one JavaScript type for each SQL type.
import { causeOf } from "../errors.js";
import { shorten } from "../printable.js";
import type { Fault } from "./fault.js";
import { fitsLong, toLong } from "./long.js";
import { parsePrecise, preciseToText } from "./precise.js";
import { isValidMillis, millisOf } from "./timestamp.js";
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
    case "LIST": {
      const items = Array.isArray(given) ? Array.from(given, (item) => inward(item, type.element)) : [undefined];
      return items.includes(undefined) ? undefined : (items as Value[]);
    }
    case "NULL":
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
