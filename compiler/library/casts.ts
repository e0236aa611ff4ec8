import type { Type, TypeKind, Value } from "../../runtime/core/values/type.js";
import { anyToJson } from "../../runtime/formats/json/documents.js";
import { jsonToValue } from "../../runtime/formats/json/typed.js";
import { type Code, call, cast } from "../codegen/code.js";
import { typeData, typeOf } from "../codegen/types.js";
import { fieldPlaces, promotes, scaleOf } from "../types/promotion.js";
import { entryType, isInteger, isNested, withNullability } from "../types/type.js";
import type { Site } from "./implementation.js";
import { fallible, type Implementation, viaRuntime } from "./implementation.js";
import { forEachField, forEachItem, promotion } from "./promotions.js";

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
  JSON: fallible("textToJson"),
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

function typeAt(type: Type, site: Site): Code {
  const described = typeData(type);
  return site.once(described.text, [type.kind.toLowerCase(), "type"], () => described);
}

function fromJson(to: Type): Implementation {
  const type = withNullability(to, true);
  return {
    fails: true,
    emit: ([text], site) => cast(call("jsonToValue", text as Code, typeAt(type, site), site.fault()), typeOf(to)),
    evaluate: ([text], fault) => jsonToValue(text as string, type, fault),
  };
}

export function toJson(from: Type): Implementation {
  return {
    fails: true,
    emit: ([value], site) => call("anyToJson", value as Code, typeAt(from, site), site.fault()),
    evaluate: ([value], fault) => anyToJson(value as Value, from, fault),
  };
}

/** The conversion that CAST uses; undefined if there is none. Adding NOT NULL to a type is a conversion too. */
export function conversion(from: Type, to: Type): Implementation | undefined {
  if (promotes(withNullability(from, false), to)) return from.nullable && !to.nullable ? NOT_NULL : promotion(from, to);
  if (from.kind === "JSON" || (from.kind === "STRING" && isNested(to))) return fromJson(to);
  if (to.kind === "JSON" ? from.kind !== "STRING" : to.kind === "STRING") return toJson(from);
  switch (from.kind) {
    case "STRUCT": {
      if (to.kind !== "STRUCT") return undefined;
      const byPlace = from.positional || to.positional;
      const fits = byPlace
        ? from.fields.length === to.fields.length
        : fieldPlaces(from, to).some((place) => place >= 0);
      return fits ? forEachField(conversion, from, to) : undefined;
    }
    case "MAP": {
      if (to.kind !== "MAP") return undefined;
      const [before, after] = [entryType(from), entryType({ ...to, key: withNullability(to.key, true) })];
      const entry = conversion(before, after);
      return entry && then(forEachItem(entry, before, after), fallible("entriesToMap"));
    }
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
    case "NULL":
      return undefined;
  }
}
