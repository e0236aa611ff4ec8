import type { Type, TypeKind } from "../../runtime/core/values/type.js";
import { type Code, call } from "../codegen/code.js";
import { promotes, scaleOf } from "../types/promotion.js";
import { isInteger, withNullability } from "../types/type.js";
import { fallible, type Implementation, viaRuntime } from "./implementation.js";
import { forEachItem, promotion } from "./promotions.js";

/** Two conversions in a row. The first must not fail. */
function then(first: Implementation, second: Implementation): Implementation {
  return {
    fails: second.fails,
    emit: (args, site) => second.emit([first.emit(args, site)], site),
    evaluate: (args, fault) => second.evaluate?.([first.evaluate?.(args, fault) ?? null], fault),
  };
}

const NOT_NULL: Implementation = {
  fails: true,
  takesNull: true,
  emit: ([value], site) => call("notNull", value as Code, site.fault()),
  evaluate: ([value]) => value ?? undefined,
};

const FROM_TEXT: Readonly<Record<Exclude<TypeKind, "PRECISE">, Implementation | undefined>> = {
  BOOLEAN: fallible("textToBoolean"),
  INT: fallible("textToInt"),
  BIGINT: fallible("textToLong"),
  FLOAT: fallible("textToFloat"),
  DOUBLE: fallible("textToDouble"),
  TIMESTAMP: fallible("textToTimestamp"),
  BINARY: viaRuntime("encodeUtf8"),
  DATE: fallible("textToDate"),
  INTERVAL: fallible("textToInterval"),
  JSON: undefined,
  STRUCT: undefined,
  MAP: undefined,
  STRING: undefined,
  LIST: undefined,
  NULL: undefined,
};

/** Bytes that spell a number or a time are ASCII, and so already its text. */
function fromText(to: Type): Implementation | undefined {
  return to.kind === "PRECISE" ? fallible("textToPrecise", to.scale) : FROM_TEXT[to.kind];
}

function fromNumber(from: Type, to: Type): Implementation | undefined {
  const integer = isInteger(from);
  const precise = from.kind === "PRECISE";
  switch (to.kind) {
    case "BOOLEAN":
      return integer ? viaRuntime("isNotZero") : undefined;
    case "TIMESTAMP":
      return integer ? fallible("millisToTimestamp") : undefined;
    case "INT":
    case "BIGINT": {
      const narrow = fallible(to.kind === "INT" ? "roundToInt" : "roundToLong");
      return precise ? then(viaRuntime("scaleDown", scaleOf(from)), narrow) : narrow;
    }
    case "PRECISE":
      return precise ? viaRuntime("scaleDown", scaleOf(from) - to.scale) : promotion(from, to);
    case "FLOAT":
    case "DOUBLE":
      if (!precise) return fallible("doubleToFloat");
      return then(viaRuntime("preciseToText", scaleOf(from)), fromText(to) as Implementation);
    default:
      return undefined;
  }
}

/** The conversion that CAST uses; undefined if there is none. Adding NOT NULL to a type is a conversion too. */
export function conversion(from: Type, to: Type): Implementation | undefined {
  if (promotes(withNullability(from, false), to)) return from.nullable && !to.nullable ? NOT_NULL : promotion(from, to);
  switch (from.kind) {
    case "LIST": {
      if (to.kind !== "LIST") return undefined;
      const item = conversion(from.element, to.element);
      return item && forEachItem(item, from.element, to.element);
    }
    case "STRING":
    case "BINARY":
      return fromText(to);
    case "INT":
    case "BIGINT":
    case "FLOAT":
    case "DOUBLE":
    case "PRECISE":
      return fromNumber(from, to);
    case "TIMESTAMP":
      if (to.kind === "DATE") return viaRuntime("timestampToDate");
      return to.kind === "BIGINT" ? viaRuntime("millisOf") : undefined;
    case "BOOLEAN":
      return isInteger(to) ? viaRuntime("booleanToInt") : undefined;
    case "DATE":
    case "INTERVAL":
    case "JSON":
    case "STRUCT":
    case "MAP":
    case "NULL":
      return undefined;
  }
}
