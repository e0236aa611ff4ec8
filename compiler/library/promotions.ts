import type { Field, Type, TypeOf } from "../../runtime/core/values/type.js";
import type { Code } from "../codegen/code.js";
import { cast, code } from "../codegen/code.js";
import { typeOf } from "../codegen/types.js";
import { fieldPlaces, scaleOf } from "../types/promotion.js";
import { entryType, sameShape, withNullability } from "../types/type.js";
import { fallible, IDENTITY, type Implementation, viaRuntime } from "./implementation.js";

/** How a value of one type becomes a value of a type that it promotes to. */
export function promotion(from: Type, to: Type): Implementation {
  if (from.kind === "NULL" || sameShape(from, to)) return IDENTITY;
  if (from.kind === "LIST" && to.kind === "LIST") {
    const item = promotion(from.element, to.element);
    return item === IDENTITY ? IDENTITY : forEachItem(item, from.element, to.element);
  }
  if (from.kind === "STRUCT" && to.kind === "STRUCT") return forEachField(promotion, from, to) as Implementation;
  if (from.kind === "MAP" && to.kind === "MAP") {
    const [before, after] = [entryType(from), entryType(to)];
    return forEachItem(promotion(before, after), before, after);
  }
  switch (to.kind) {
    case "STRING":
      return toText(from);
    case "PRECISE":
      if (from.kind === "FLOAT") return fallible("floatToPrecise", to.scale);
      if (from.kind === "DOUBLE") return fallible("doubleToPrecise", to.scale);
      return viaRuntime("scaleUp", to.scale - scaleOf(from));
    case "TIMESTAMP":
      return viaRuntime("dateToTimestamp");
    case "FLOAT":
      return viaRuntime("longToFloat");
    default:
      return from.kind === "BIGINT" ? viaRuntime("longToDouble") : IDENTITY;
  }
}

/** Converts a list whose items are of the type `from`. */
export function forEachItem(item: Implementation, from: Type, to: Type): Implementation {
  return { fails: item.fails, emit: ([list], site) => site.eachItem(list as Code, item, from, to) };
}

/** Converts a struct. Undefined if one of its fields cannot be converted. */
export function forEachField(
  convert: (from: Type, to: Type) => Implementation | undefined,
  from: TypeOf<"STRUCT">,
  to: TypeOf<"STRUCT">,
): Implementation | undefined {
  const parts = fieldPlaces(from, to).map((place, index) => {
    const [before, after] = [from.fields[place]?.type, (to.fields[index] as Field).type];
    return { place, before, after, method: before === undefined ? IDENTITY : convert(before, after) };
  });
  if (parts.some(({ method }) => method === undefined)) return undefined;
  return {
    fails: parts.some(({ method }) => method?.fails),
    namesArguments: true,
    emit([struct], site) {
      const fields = parts.map(({ place, before, after, method }) =>
        before === undefined
          ? null
          : site.convertPart(code`${struct as Code}[${place}]`, method as Implementation, before, after),
      );
      return cast(code`[${fields}]`, typeOf(withNullability(to, false)));
    },
  };
}

function toText(from: Type): Implementation {
  switch (from.kind) {
    case "FLOAT":
      return viaRuntime("floatToText");
    case "DOUBLE":
      return viaRuntime("doubleToText");
    case "PRECISE":
      return viaRuntime("preciseToText", from.scale);
    case "TIMESTAMP":
      return viaRuntime("timestampToIso");
    case "BINARY":
      return fallible("binaryToString");
    case "DATE":
      return viaRuntime("dateToText");
    case "INTERVAL":
      return viaRuntime("intervalToText");
    case "JSON":
      return IDENTITY;
    case "STRUCT":
    case "MAP":
    case "BOOLEAN":
    case "INT":
    case "BIGINT":
    case "STRING":
    case "LIST":
    case "NULL":
      return viaRuntime("plainText");
  }
}
