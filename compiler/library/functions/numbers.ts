import type { Type } from "../../../runtime/core/values/type.js";
import { MAX_SCALE } from "../../language/limits.js";
import { scaleOf } from "../../types/promotion.js";
import { variable } from "../../types/signature.js";
import { isInteger, nullable } from "../../types/type.js";
import { arithmetic } from "../arithmetic.js";
import { type FunctionDefinition, fallible, IDENTITY, type Implementation, viaRuntime } from "../implementation.js";
import { rearranged, total } from "./definitions.js";

const NUMBER = variable("a", "NUMERIC");
const FRACTION = variable("a", "FRACTIONAL");

function atScale(type: Type, scale: number): Type {
  return type.kind === "PRECISE" ? { ...type, scale } : type;
}

function absolute({ kind }: Type): Implementation {
  if (kind === "INT") return fallible("absInt");
  if (kind === "BIGINT") return fallible("absLong");
  return viaRuntime(kind === "PRECISE" ? "absPrecise" : "absDouble");
}

function rounding(type: Type, result: Type): Implementation {
  if (type.kind === "PRECISE") return viaRuntime("roundPrecise", type.scale, scaleOf(result));
  if (isInteger(type)) return fallible(type.kind === "INT" ? "roundInt" : "roundLong");
  return fallible(type.kind === "FLOAT" ? "roundFloat" : "roundDouble");
}

function truncation(type: Type, result: Type): Implementation {
  if (type.kind === "PRECISE") return viaRuntime("truncatePrecise", type.scale, scaleOf(result));
  return viaRuntime(isInteger(type) ? "truncateLong" : type.kind === "FLOAT" ? "truncateFloat" : "truncateDouble");
}

function toDigits(
  name: string,
  method: (type: Type, result: Type) => Implementation,
  help: string,
): FunctionDefinition {
  return {
    name,
    help,
    signature: { parameters: [NUMBER], optional: [nullable("INT")], result: NUMBER },
    nullWhen: "arguments",
    validate({ constants, result, refuse }) {
      const digits = constants.length > 1 ? constants[1] : 0;
      if (typeof digits !== "number" || result.kind !== "PRECISE") return result;
      if (digits > MAX_SCALE) return refuse(1, `PRECISE has at most ${MAX_SCALE} digits after the point`);
      return atScale(result, Math.max(digits, 0));
    },
    implement([type, digits], result) {
      if (digits !== undefined) return method(type as Type, result);
      return isInteger(result) ? IDENTITY : rearranged(method(type as Type, result), (args) => [...args, 0]);
    },
  };
}

function toWhole(name: "floor" | "ceil", help: string): FunctionDefinition {
  return {
    name,
    help,
    signature: { parameters: [NUMBER], result: NUMBER },
    validate: ({ result }) => atScale(result, 0),
    implement([type], result) {
      if (isInteger(result)) return IDENTITY;
      return type?.kind === "PRECISE" ? viaRuntime(`${name}Precise`, type.scale) : viaRuntime(`${name}Double`);
    },
  };
}

function real(name: "sqrt" | "ln" | "power", count: number, help: string): FunctionDefinition {
  return {
    name,
    help,
    signature: { parameters: new Array(count).fill(FRACTION), result: FRACTION },
    implement: (_, result) =>
      result.kind === "PRECISE" ? fallible(`${name}Precise`, result.scale) : fallible(`${name}Double`),
  };
}

export const NUMBER_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "abs",
    help: "The number without its sign",
    signature: { parameters: [NUMBER], result: NUMBER },
    implement: (_, result) => absolute(result),
  },
  toDigits(
    "round",
    rounding,
    "The nearest number with so many digits after the point, or with none; a half goes away from zero",
  ),
  toDigits(
    "trunc",
    truncation,
    "The number without the digits beyond so many after the point, or without its fraction",
  ),
  total("sign", "signOf", { parameters: [NUMBER], result: nullable("INT") }, "-1, 0 or 1"),
  {
    name: "div",
    help: "The quotient without its fraction",
    signature: { parameters: [NUMBER, NUMBER], result: NUMBER },
    nullWhen: "always",
    validate: ({ result }) => (result.kind === "FLOAT" ? nullable("DOUBLE") : atScale(result, 0)),
    implement(_, result) {
      if (isInteger(result)) return arithmetic("/", result);
      return fallible(result.kind === "PRECISE" ? "wholeQuotientPrecise" : "wholeQuotient");
    },
  },
  toWhole("floor", "The greatest whole number that is not above it"),
  toWhole("ceil", "The least whole number that is not below it"),
  real("sqrt", 1, "The square root; a bad value below 0"),
  real("ln", 1, "The natural logarithm; a bad value at 0 and below"),
  real("power", 2, "The first number raised to the second; a bad value if that is not real, or too large"),
];
