import type { Field, TypeOf } from "../../runtime/core/values/type.js";
import { isNumeric, type Type } from "../../runtime/core/values/type.js";
import { type Dialect, PRESENT } from "../language/dialect.js";
import { isInteger, isNested, nullable, sameShape, withNullability } from "./type.js";

const BINARY_NUMBERS: readonly string[] = ["INT", "BIGINT", "FLOAT", "DOUBLE"];

/** The scale of the narrowest PRECISE to which a number promotes. */
export function scaleOf(type: Type): number {
  if (type.kind === "PRECISE") return type.scale;
  if (type.kind === "FLOAT") return 24;
  return type.kind === "DOUBLE" ? 53 : 0;
}

/** The common type of two types, if there is one. FLOAT cannot hold every integer, so those two meet in DOUBLE. */
export function commonType(a: Type, b: Type, { formerTypes }: Dialect = PRESENT): Type | undefined {
  return widerOf(a, b, !formerTypes);
}

/** The narrowest type to which both promote, if there is one. */
function widerOf(a: Type, b: Type, isExact: boolean = false): Type | undefined {
  const canBeNull = a.nullable || b.nullable;
  if (a.kind === "NULL" || b.kind === "NULL") return withNullability(a.kind === "NULL" ? b : a, canBeNull);
  const shape = isNested(a) || isNested(b) ? widerNested(a, b, isExact) : widerScalar(a, b, isExact);
  return shape && withNullability(shape, canBeNull);
}

function widerNested(a: Type, b: Type, isExact: boolean): Type | undefined {
  if (a.kind === "LIST" && b.kind === "LIST") {
    const element = widerOf(a.element, b.element, isExact);
    return element && { ...a, element };
  }
  if (a.kind === "MAP" && b.kind === "MAP") {
    const [key, value] = [widerOf(a.key, b.key, isExact), widerOf(a.value, b.value, isExact)];
    return key && value && { ...a, key, value };
  }
  return a.kind === "STRUCT" && b.kind === "STRUCT" ? widerStruct(a, b, isExact) : undefined;
}

/** As in DuckDB, fields meet by their names, and one that a struct lacks is NULL. */
function widerStruct(a: TypeOf<"STRUCT">, b: TypeOf<"STRUCT">, isExact: boolean): Type | undefined {
  const byPlace = a.positional || b.positional;
  if (byPlace && a.fields.length !== b.fields.length) return undefined;
  const secondLeads = byPlace ? !b.positional : !fieldPlaces(b, a).includes(-1);
  const [leader, other] = secondLeads ? [b, a] : [a, b];
  const places = fieldPlaces(other, leader);
  const absent = (type: Type): Type => withNullability(type, true);
  const shared = leader.fields.map(({ name, type }, index) => {
    const twin = other.fields[places[index] as number];
    return { name, type: twin === undefined ? absent(type) : widerOf(type, twin.type, isExact) };
  });
  const taken = new Set(places);
  const more = other.fields
    .filter((_, index) => !taken.has(index))
    .map(({ name, type }) => ({ name, type: absent(type) }));
  return shared.every((field): field is Field => field.type !== undefined)
    ? { ...leader, fields: [...shared, ...more] }
    : undefined;
}

/** For each field of `to`, the place in `from` of the one that it is made of, or -1. */
export function fieldPlaces(from: TypeOf<"STRUCT">, to: TypeOf<"STRUCT">): number[] {
  if (from.positional || to.positional) return to.fields.map((_, index) => index);
  const exact = new Map(from.fields.map(({ name }, index) => [name, index]));
  const wanted = new Set(to.fields.map(({ name }) => name));
  const loose = new Map(
    from.fields.flatMap(({ name }, index) => (wanted.has(name) ? [] : [[name.toLowerCase(), index]])),
  );
  return to.fields.map(({ name }) => exact.get(name) ?? loose.get(name.toLowerCase()) ?? -1);
}

function widerScalar(a: Type, b: Type, isExact: boolean): Type | undefined {
  const kinds = [a.kind, b.kind];
  if (!isNumeric(a) || !isNumeric(b)) {
    if (a.kind === b.kind) return a;
    if (kinds.includes("DATE") && kinds.includes("TIMESTAMP")) return nullable("TIMESTAMP");
    // As text, `elapsed > 5` would compile and mean nothing.
    const isStrict = kinds.some((kind) => kind === "DATE" || kind === "INTERVAL" || kind === "JSON");
    return isStrict && !kinds.includes("STRING") ? undefined : nullable("STRING");
  }
  if (isExact && [a, b].some(isInteger) && kinds.includes("FLOAT")) return nullable("DOUBLE");
  if (a.kind === "PRECISE" || b.kind === "PRECISE") {
    return { kind: "PRECISE", scale: Math.max(scaleOf(a), scaleOf(b)), nullable: true };
  }
  return BINARY_NUMBERS.indexOf(a.kind) > BINARY_NUMBERS.indexOf(b.kind) ? a : b;
}

export function promotes(from: Type, to: Type): boolean {
  const common = widerOf(from, to);
  return common !== undefined && sameShape(common, to) && (to.nullable || !from.nullable);
}
